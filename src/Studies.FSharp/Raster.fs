namespace Coarsen.Studies

open Coarsen

/// A rectangle of the plane.
type internal Window =
    { Left: float
      Bottom: float
      Width: float
      Height: float }

    member this.Contains(x: float, y: float) : bool =
        x >= this.Left
        && x <= this.Left + this.Width
        && y >= this.Bottom
        && y <= this.Bottom + this.Height

    static member Around(points: (float * float) seq) : Window =
        let xs, ys = Array.unzip (Seq.toArray points)

        { Left = Array.min xs
          Bottom = Array.min ys
          Width = Array.max xs - Array.min xs
          Height = Array.max ys - Array.min ys }

/// A surface mesh, seen along the axis in which it is thinnest.
[<Sealed>]
type internal FlatMesh(mesh: Core.Mesh) =
    let xs, ys =
        let coordinates = mesh.Coordinates.ToArray()

        let along =
            List.init 3 (fun axis -> Array.init mesh.NodeCount (fun node -> coordinates[3 * node + axis]))

        let thinnest =
            [ 2; 1; 0 ]
            |> List.minBy (fun axis -> Array.max along[axis] - Array.min along[axis])

        let kept = List.removeAt thinnest along
        kept[0], kept[1]

    member _.X: float[] = xs
    member _.Y: float[] = ys
    member _.Count: int = mesh.ElementCount
    member _.Corners(element: int) : int[] = mesh.NodesOf(element).ToArray()
    member _.At(node: int) : float * float = xs[node], ys[node]
    member val Whole: Window = Window.Around(Array.zip xs ys)

/// A pixel's place in the mesh: its element, and the corners of a triangle in it with their weights.
[<NoComparison>]
type internal Sample =
    { Element: int
      Weights: (int * float) list }

/// A window of a mesh as pixels, whose number does not grow with the mesh.
[<Sealed>]
type internal Raster(mesh: FlatMesh, window: Window, longestSide: int) =
    let pixels (side: float) =
        max 16 (int (float longestSide * side / max window.Width window.Height))

    let columns, rows = pixels window.Width, pixels window.Height
    let dx, dy = window.Width / float columns, window.Height / float rows
    let xs = Array.init columns (fun i -> window.Left + (float i + 0.5) * dx)
    let ys = Array.init rows (fun j -> window.Bottom + (float j + 0.5) * dy)

    let samples: Sample option[][] =
        Array.init rows (fun _ -> Array.create columns None)

    let paint (element: int) (a: int) (b: int) (c: int) : unit =
        let x, y = mesh.X, mesh.Y
        let area = (x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a])

        let covered (at: float[]) (origin: float) (step: float) (count: int) =
            struct (max 0 (int (ceil ((min at[a] (min at[b] at[c]) - origin) / step - 0.501))),
                    min (count - 1) (int (floor ((max at[a] (max at[b] at[c]) - origin) / step - 0.499))))

        let struct (left, right) = covered x window.Left dx columns
        let struct (bottom, top) = covered y window.Bottom dy rows

        for j in bottom..top do
            for i in left..right do
                let u = ((xs[i] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (ys[j] - y[a])) / area
                let v = ((x[b] - x[a]) * (ys[j] - y[a]) - (xs[i] - x[a]) * (y[b] - y[a])) / area

                if u >= -1e-9 && v >= -1e-9 && u + v <= 1.0 + 1e-9 then
                    samples[j][i] <-
                        Some
                            { Element = element
                              Weights = [ a, 1.0 - u - v; b, u; c, v ] }

    do
        for element in 0 .. mesh.Count - 1 do
            let corners = mesh.Corners element

            for k in 2 .. corners.Length - 1 do
                paint element corners[0] corners[k - 1] corners[k]

    member _.X: float[] = xs
    member _.Y: float[] = ys

    /// A value to each pixel, row by row from the bottom; NaN outside the mesh.
    member _.Map(value: Sample -> float) : float[][] =
        samples |> Array.map (Array.map (Option.fold (fun _ -> value) nan))
