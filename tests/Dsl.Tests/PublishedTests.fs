/// Results of the two papers, and those that an independent SciPy model of them gives.
module Coarsen.Tests.PublishedTests

open System.IO
open Expecto
open Coarsen
open Coarsen.Tests.Outside

let private within tolerance (expected: float) actual what =
    Expect.isLessThanOrEqual (abs (actual / expected - 1.0)) tolerance $"{what} is {actual}, expected {expected}"

let private smoothers = Map [ "Z", Jacobi; "S", Chebyshev; "S2", ChebyshevSquared ]

[<Tests>]
let schwarz =
    testList
        "Sala's tables"
        [ for row in csv (project "scripts/tables/schwarz.csv") ->
              let cells, strips, chi = int (row "inv_h"), int (row "inv_H"), int (row "chi")

              test $"""table {row "table"}, h = 1/{cells}, H = 1/{strips}, chi = {chi}""" {
                  let problem = unitSquare cells |> subdomains (strips * strips)

                  let space =
                      match row "coarse_space" with
                      | "grid" -> coarseGrid problem
                      | _ -> problem |> aggregate chi |> smooth (Richardson(int (row "richardson_steps")))

                  let method =
                      match row "combination" with
                      | "one-level" -> oneLevel problem
                      | "additive" -> additive space
                      | _ -> hybrid space

                  within 0.005 (number (row "recomputed")) (conditionNumber method) "κ"
              } ]

[<Tests>]
let twoGridOracle =
    testList
        "Two-grid oracle"
        [ for row in csv (project "tests/oracle/two-grid.csv") ->
              let name =
                  [ "mesh"; "local_scaling"; "prolongator"; "nu_p"; "smoother"; "nu_r" ]
                  |> List.map row

              test (String.concat " " name) {
                  let file extension =
                      project $"""tests/oracle/{row "mesh"}.{extension}"""

                  let options =
                      if row "local_scaling" = "l1" then
                          []
                      else
                          [ Spectral.DiagonalScaling ]

                  let smoother = smoothers[row "prolongator"]

                  let relaxation =
                      if row "smoother" = "simple" then
                          Relaxation.Jacobi
                      else
                          Relaxation.Chebyshev

                  let method =
                      load (file "msh")
                      |> coefficient (Checkerboard(int (row "checkerboard"), 1e6))
                      |> aggregateBy (File.ReadAllLines(file "epart") |> Array.map int)
                      |> spectralWith options (number (row "theta"))
                      |> smooth (smoother (int (row "nu_p")))
                      |> twoGridWith (relaxation (int (row "nu_r")))

                  Expect.equal (describe method).Unknowns (int (row "unknowns")) "unknowns"
                  Expect.equal (describe method).CoarseSize (int (row "coarse_size")) "coarse size"
                  within 0.005 (number (row "rho")) (convergenceFactor method) "ρ"
              } ]

[<Tests>]
let tableOne =
    test "Table I with the partitioner's agglomerates is near the published one" {
        let space =
            load (project "scripts/meshes/square-coarse.msh")
            |> refine 4
            |> coefficient (Checkerboard(10, 1e6))
            |> aggregateInto 200
            |> spectral 0.003

        let rows =
            csv (project "scripts/tables/two-grid.csv")
            |> List.filter (fun row -> row "table" = "I")

        Expect.hasLength rows 42 "rows"

        for (name, nu), rows in rows |> List.groupBy (fun row -> row "prolongator", int (row "nu_p")) do
            let smoothed = space |> smooth (Map.find name smoothers nu)

            for row in rows do
                let method = smoothed |> twoGrid (int (row "nu_r"))
                let rho, published = convergenceFactor method, number (row "rho")
                let case = $"""{name} {nu}, {row "nu_r"}"""
                within 0.2 350.0 (float (describe method).CoarseSize) "the coarse size"
                within 0.3 published rho $"ρ of {case}"
                Expect.isGreaterThanOrEqual (1.0 - rho) (0.85 * (1.0 - published)) $"1 − ρ of {case}"
    }

[<Tests>]
let poisson =
    test "Poisson's equation on every public mesh" {
        let rows = csv (shared "data/poisson.csv")
        Expect.isNonEmpty rows "rows"

        for row in rows do
            let name = row "mesh"

            let method =
                load (shared $"data/meshes/{name}")
                |> aggregate 4
                |> smooth (Chebyshev 2)
                |> twoGrid 2

            let solution = pcg method
            Expect.equal solution.Status Converged name
            Expect.equal (describe method).Unknowns (int (row "unknowns")) name
            within 1e-6 (number (row "energy")) solution.Energy $"the energy on {name}"
            within 1e-6 (number (row "max_u")) (Array.max solution.X) $"the maximum on {name}"
    }
