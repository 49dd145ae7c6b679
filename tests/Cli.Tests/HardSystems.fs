/// Files of systems whose small residual hides a wrong x, or whose right x has no small residual.
module Coarsen.Tests.HardSystems

open System.Globalization
open System.IO
open Coarsen.Tests.Workspace

/// The arguments that name a system's files, and its true solution.
type Case = { Files: string list; Truth: float[] }

let private text (format: string) (value: float) : string =
    value.ToString(format, CultureInfo.InvariantCulture)

let private grid (side: int) : (int * int) list =
    [ for k in 0 .. side * side - 1 do
          if k % side > 0 then
              k - 1, k

          if k >= side then
              k - side, k ]

let private laplacian (side: int) (weight: float) : (int * int * float) list =
    [ for i, j in grid side do
          yield! [ i, i, weight; j, j, weight; i, j, -weight; j, i, -weight ] ]

/// Sums the repeated entries, and saves them with these digits.
let private save (folder: Folder) (digits: string) (entries: (int * int * float) list) (b: float[]) : string list =
    let lines =
        [ for (i, j), terms in entries |> List.groupBy (fun (i, j, _) -> i, j) ->
              $"{i + 1} {j + 1} {text digits (terms |> List.sumBy (fun (_, _, value) -> value))}\n" ]

    [ folder.Write("A.mtx", Tool.market "general" ($"{b.Length} {b.Length} {lines.Length}\n" + String.concat "" lines))
      "--rhs"
      folder.Write("b.txt", b |> Array.map (text "R") |> String.concat "\n") ]

let private onBorder (side: int) (k: int) : bool =
    k < side || k >= side * (side - 1) || k % side = 0 || k % side = side - 1

/// u = 1 + xy, which the five-point stencil takes to zero, imposed on the border by a penalty of 1e30.
let penalty (side: int) (folder: Folder) : Case =
    let truth =
        Array.init (side * side) (fun k -> 1.0 + float (k / side * (k % side)) / float (side - 1) ** 2.0)

    let penalties =
        [ for k in 0 .. side * side - 1 do
              if onBorder side k then
                  k, k, 1e30 ]

    let b = truth |> Array.mapi (fun k u -> if onBorder side k then 1e30 * u else 0.0)

    { Files = save folder "R" (laplacian side 1.0 @ penalties) b
      Truth = truth }

/// A linear u on the border, by identity rows whose columns stay, beside this coefficient.
let identityRows (coefficient: float) (folder: Folder) : Case =
    let side = 20
    let truth = Array.init (side * side) (fun k -> 1.0 - float (k / side) / 19.0)

    let entries =
        [ yield!
              laplacian side coefficient
              |> List.filter (fun (i, _, _) -> not (onBorder side i))
          for k in 0 .. side * side - 1 do
              if onBorder side k then
                  k, k, 1.0 ]

    { Files = save folder "R" entries (truth |> Array.mapi (fun k u -> if onBorder side k then u else 0.0))
      Truth = truth }

/// A uniform flow across a floating grid whose weights of 1/7 were saved with these digits.
let roundedNeumann (digits: string) (folder: Folder) : Case =
    let side = 20

    let flow k =
        if k < side then -1.0 / 7.0
        elif k >= side * (side - 1) then 1.0 / 7.0
        else 0.0

    { Files = save folder digits (laplacian side (1.0 / 7.0)) (Array.init (side * side) flow)
      Truth = Array.init (side * side) (fun k -> float (k / side) - 9.5) }

/// A uniform flow across a grid with two stiff bands, as a matrix. Its potentials are sums of resistances.
let bands (contrast: float) (folder: Folder) : Case =
    let side = 12

    let weight row =
        if row % 6 > 0 && row % 6 < 4 then contrast / 3.0 else 1.0

    let entries =
        [ for i, j in grid side do
              let w = weight (i / side)
              yield! [ i, i, w; j, j, w; i, j, -w; j, i, -w ] ]

    let flow k =
        if k < side then -1.0
        elif k >= side * (side - 1) then 1.0
        else 0.0

    let levels = List.scan (fun u row -> u + 1.0 / weight row) 0.0 [ 0 .. side - 2 ]

    { Files = save folder "R" entries (Array.init (side * side) flow)
      Truth = Array.init (side * side) (fun k -> levels[k / side] - List.average levels) }

let numbers (path: string) : float[] =
    File.ReadAllLines path |> Array.map Outside.number

/// The relative error of a saved solution in the maximum norm.
let errorOf (path: string) (truth: float[]) : float =
    let largest = Array.map abs >> Array.max
    largest (Array.map2 (-) truth (numbers path)) / largest truth
