namespace Coarsen

open System
open System.Collections.Generic

/// A position, with X, Y and Z.
type Point = Core.Point

/// A symmetric tensor: SymmetricTensor(xx, yy, zz, xy, xz, yz), of which the last four are optional.
type SymmetricTensor = Core.SymmetricTensor

/// A coordinate axis: Direction.X, Direction.Y or Direction.Z.
type Direction = Core.Axis

/// A constant function that can print itself.
[<Sealed>]
type internal ConstantFunction(value: float) =
    inherit FSharpFunc<Point, float>()
    member _.Value: float = value
    override _.Invoke(_: Point) : float = value

/// A constant vector that can print itself.
[<Sealed>]
type internal ConstantVector(value: Point) =
    inherit FSharpFunc<Point, Point>()
    member _.Value: Point = value
    override _.Invoke(_: Point) : Point = value

/// A test for lying in a box, which can print itself.
[<Sealed>]
type internal BoxPredicate(low: Point, high: Point) =
    inherit FSharpFunc<Point, bool>()
    member _.Corners: Point * Point = low, high

    override _.Invoke(p: Point) : bool =
        (low.X <= p.X && p.X <= high.X)
        && (low.Y <= p.Y && p.Y <= high.Y)
        && (low.Z <= p.Z && p.Z <= high.Z)

module internal Functions =
    let private triple (p: Point) : string =
        "("
        + String.Join(", ", [ for value in [ p.X; p.Y; p.Z ] -> (Text.number value).Trim('(', ')') ])
        + ")"

    let text (f: Point -> 'T) : string =
        match box f with
        | :? ConstantFunction as constant -> $"(constant {Text.number constant.Value})"
        | :? ConstantVector as constant -> $"(constantVector {triple constant.Value})"
        | :? BoxPredicate as test -> $"(inBox {triple (fst test.Corners)} {triple (snd test.Corners)})"
        | _ -> "<function>"

    let toCore (name: string) (f: Point -> 'T) : Func<Point, 'T> = Func<_, _>(Stage.notNull name f)

/// The coefficient a of −∇·(a∇u) = f, or Young's modulus. Functions are evaluated at centroids, from several threads
/// at once.
[<NoComparison; NoEquality; StructuredFormatDisplay("{Source}")>]
type Coefficient =
    /// The same positive value everywhere.
    | Constant of value: float
    /// A positive function of position.
    | Function of f: (Point -> float)
    /// This many cells a side over the bounding box: the contrast where a cell's indices have an even sum, else 1.
    | Checkerboard of cells: int * contrast: float
    /// One value to an element, before or after refinement.
    | PerElement of values: float[]
    /// A value to each region, by its name or number.
    | PerRegion of regions: (string * float) list
    /// The same positive definite tensor everywhere.
    | Tensor of tensor: SymmetricTensor
    /// A positive definite tensor that depends on position.
    | TensorFunction of f: (Point -> SymmetricTensor)
    /// The values of a cell field of the mesh's file, by its name.
    | CellField of name: string

    member internal this.Source: string = this.ToString()

    member internal this.ToCore() : Core.Coefficient =
        match this with
        | Constant value -> Core.Coefficient.Constant value
        | Function f -> Core.Coefficient.Function(Func<_, _> f)
        | Checkerboard(cells, contrast) -> Core.Coefficient.Checkerboard(cells, contrast)
        | PerElement values -> Core.Coefficient.PerElement(ReadOnlySpan values)
        | PerRegion regions -> Core.Coefficient.PerRegion [ for name, value in regions -> KeyValuePair(name, value) ]
        | Tensor tensor -> Core.Coefficient.Tensor tensor
        | TensorFunction f -> Core.Coefficient.TensorFunction(Func<_, _> f)
        | CellField name -> Core.Coefficient.CellField name

    override this.ToString() : string =
        match this with
        | Constant value -> $"Constant {Text.number value}"
        | Function _ -> "Function <function>"
        | Checkerboard(cells, contrast) -> $"Checkerboard({Text.integer cells}, {Text.number contrast})"
        | PerElement values -> "PerElement " + Text.data values.Length "values"
        | PerRegion regions ->
            "PerRegion "
            + Text.list [ for name, value in regions -> $"({Text.quoted name}, {Text.number value})" ]
        | Tensor t ->
            let entries = List.map Text.number [ t.Xx; t.Yy; t.Zz; t.Xy; t.Xz; t.Yz ]
            "Tensor(SymmetricTensor(" + String.concat ", " entries + "))"
        | TensorFunction _ -> "TensorFunction <function>"
        | CellField name -> $"CellField {Text.quoted name}"

/// A part of a mesh on which a condition holds.
[<NoComparison; NoEquality; StructuredFormatDisplay("{Source}")>]
type Boundary =
    /// Every face that belongs to one element only.
    | WholeBoundary
    /// A physical group, by its name or number; on a structured mesh left, right, bottom, top, front or back.
    /// A number means the group of the highest dimension that has it; "curve 3" and "point 3" name the others.
    | Named of name: string
    /// The boundary nodes that satisfy the predicate, and the faces whose corners all do.
    | Where of predicate: (Point -> bool)

    member internal this.Source: string = this.ToString()

    member internal this.ToCore() : Core.Boundary =
        match this with
        | WholeBoundary -> Core.Boundary.Whole
        | Named name -> Core.Boundary.Named name
        | Where predicate -> Core.Boundary.Where(Func<_, _> predicate)

    member internal this.With(value: Point -> float) : Core.BoundaryCondition =
        Core.BoundaryCondition(this.ToCore(), Func<_, _> value)

    override this.ToString() : string =
        match this with
        | WholeBoundary -> "WholeBoundary"
        | Named name -> $"Named {Text.quoted name}"
        | Where predicate -> $"Where {Functions.text predicate}"
