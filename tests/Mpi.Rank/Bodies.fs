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
