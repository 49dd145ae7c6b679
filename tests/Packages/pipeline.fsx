// Run by .ci/packages, outside the checkout.
#r "nuget: Coarsen.Dsl"

open Coarsen

let solution =
    unitSquare 64 |> aggregate 8 |> smooth (Chebyshev 2) |> twoGrid 3 |> pcg

printfn $"{solution}"

// ∫u for −Δu = 1 on the unit square, from its Fourier series.
if solution.Status <> Converged || abs (solution.Energy - 0.0351443) > 1e-4 then
    exit 1
