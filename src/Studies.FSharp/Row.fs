namespace Coarsen.Studies

open System
open System.Globalization

/// The outcome of one case.
[<NoComparison>]
type Row =
    {
        /// The name and the label of each axis, from the outermost loop inwards.
        Axes: (string * string) list
        /// The text that builds the pipeline.
        Pipeline: string
        /// What was measured, by `Quantity.Name`.
        Values: Map<string, float>
        /// The relative residual at the start and after each iteration; empty if nothing was solved.
        History: float[]
        /// Why the case failed or did not converge.
        Failure: string option
        /// The values that `beside` gave, by `Quantity.Name`.
        References: Map<string, float>
        /// The case's footnote.
        Note: string option
    }

/// What can be read from a row.
[<RequireQualifiedAccess>]
module Row =
    /// The measured value, if the case has one.
    let value (quantity: Quantity) (row: Row) : float option = row.Values.TryFind quantity.Name

    /// The reference value, if the case has one.
    let reference (quantity: Quantity) (row: Row) : float option = row.References.TryFind quantity.Name

    /// Measured / reference − 1, if the case has both.
    let deviation (quantity: Quantity) (row: Row) : float option =
        Option.map2
            (fun measured expected ->
                if measured = expected then
                    0.0
                else
                    measured / expected - 1.0)
            (value quantity row)
            (reference quantity row)

    /// The case's label on an axis, if it lies on that axis.
    let label (axis: string) (row: Row) : string option =
        row.Axes |> List.tryFind (fst >> (=) axis) |> Option.map snd

module internal Labels =
    let number (label: string) : float option =
        match Double.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture) with
        | true, value when Double.IsFinite value -> Some value
        | _ -> None

    let numberOn (axis: string) (row: Row) : float option =
        Row.label axis row |> Option.bind number

    /// "χ = 8, ν = 2"
    let text (axes: (string * string) list) : string =
        String.Join(", ", [ for name, label in axes -> $"{name} = {label}" ])

    let caseName (row: Row) : string =
        if row.Axes.IsEmpty then row.Pipeline else text row.Axes

    let axesOf (rows: Row list) : string list =
        rows |> List.collect (_.Axes >> List.map fst) |> List.distinct

    let only (axes: string list) (row: Row) : (string * string) list =
        [ for axis in axes do
              match Row.label axis row with
              | Some label -> axis, label
              | None -> () ]

    /// The axes on which these rows differ.
    let varying (rows: Row list) : string list =
        axesOf rows
        |> List.filter (fun axis -> (List.distinctBy (Row.label axis) rows).Length > 1)
