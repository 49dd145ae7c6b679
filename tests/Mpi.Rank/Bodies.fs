/// Linear elasticity on a rectangle of square bilinear elements, in plane stress with Poisson's ratio 0.3.
module Coarsen.Tests.Bodies

open Coarsen

/// The stiffness of one element, by Gauss's rule. Corner c lies at (c mod 2, c div 2), and has the rows 2c and 2c + 1.
let private stiffness: float[,] =
    let points = [ 0.5 - 0.5 / sqrt 3.0; 0.5 + 0.5 / sqrt 3.0 ]

    let strain (x: float, y: float) (row: int) =
        let right, top = row / 2 % 2 = 1, row / 4 = 1
        let dx = (if right then 1.0 else -1.0) * (if top then y else 1.0 - y)
        let dy = (if top then 1.0 else -1.0) * (if right then x else 1.0 - x)
        if row % 2 = 0 then dx, 0.0, dy else 0.0, dy, dx

    Array2D.init 8 8 (fun i j ->
        List.allPairs points points
        |> List.averageBy (fun point ->
            let (xx, yy, xy), (xx', yy', xy') = strain point i, strain point j
            xx * xx' + yy * yy' + 0.3 * (xx * yy' + yy * xx') + 0.35 * xy * xy'))

/// A body of this many elements each way.
type Body =
    { Across: int
      Up: int }

    member this.Rows: int = 2 * (this.Across + 1) * (this.Up + 1)

    /// A value for each row, from its node's column and line and from its direction.
    member this.OnRows(value: int -> int -> int -> 'T) : 'T[] =
        Array.init this.Rows (fun row -> value (row / 2 % (this.Across + 1)) (row / 2 / (this.Across + 1)) (row % 2))

    /// The two translations and the rotation.
    member this.Modes: float[] list =
        [ this.OnRows(fun _ _ direction -> float (1 - direction))
          this.OnRows(fun _ _ direction -> float direction)
          this.OnRows(fun x y direction -> float (if direction = 0 then -y else x)) ]

    /// The rows of the left side.
    member this.Clamped: int list =
        [ for y in 0 .. this.Up do
              yield! [ 2 * y * (this.Across + 1); 2 * y * (this.Across + 1) + 1 ] ]

    /// The elements, which stiffen by this factor from left to right.
    member this.Elements(stiffening: float) : (int[] * float[,]) list =
        [ for y in 0 .. this.Up - 1 do
              for x in 0 .. this.Across - 1 do
                  let node corner =
                      x + corner % 2 + (this.Across + 1) * (y + corner / 2)

                  let factor = stiffening ** (float x / float this.Across)
                  Array.init 8 (fun i -> 2 * node (i / 2) + i % 2), Array2D.map ((*) factor) stiffness ]

    /// The body with its rigid-body modes and without support.
    member this.Free(stiffening: float) : Problem =
        Problem.ofElements this.Rows (this.Elements stiffening)
        |> blockSize 2
        |> nearNullspace this.Modes

    member this.Held(stiffening: float) : Problem =
        this.Free stiffening |> fixVertices this.Clamped

/// A cube of this many nodes each way, with bars along the edges and diagonals of its cells and its rigid-body modes.
/// One side is clamped, and another slides in its plane, so that its nodes have two unknowns.
let truss (side: int) : Problem =
    let nodes = [ 0 .. side * side * side - 1 ]

    let position (node: int) =
        [| node % side; node / side % side; node / side / side |]

    let bar (first: int) (second: int) =
        let along = Array.map2 (fun p q -> float (q - p)) (position first) (position second)
        let ends = Array.append along (Array.map (~-) along)
        let square = Array.sumBy (fun x -> x * x) along

        Array.init 6 (fun i -> 3 * (if i < 3 then first else second) + i % 3),
        Array2D.init 6 6 (fun i j -> ends[i] * ends[j] / square / square)

    let bars =
        [ for first in nodes do
              for second in first + 1 .. min nodes.Length (first + side * side + side + 2) - 1 do
                  if Array.forall2 (fun p q -> abs (p - q) <= 1) (position first) (position second) then
                      bar first second ]

    let onRows (value: int[] -> int -> float) =
        Array.init (3 * nodes.Length) (fun row -> value (position (row / 3)) (row % 3))

    let modes =
        [ for axis in 0..2 do
              let next = (axis + 1) % 3
              onRows (fun _ k -> if k = axis then 1.0 else 0.0)

              onRows (fun x k ->
                  if k = axis then float x[next]
                  elif k = next then float -x[axis]
                  else 0.0) ]

    let supports =
        [ for row in 0 .. 3 * nodes.Length - 1 do
              let x = position (row / 3)

              if x[0] = 0 || (x[1] = 0 && row % 3 = 1) then
                  row ]

    Problem.ofElements (3 * nodes.Length) bars
    |> blockSize 3
    |> nearNullspace modes
    |> fixVertices supports
