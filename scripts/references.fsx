// References the libraries that build.fsx has built.
#I "../artifacts/lib"
#r "System.Numerics.Tensors.dll"
#r "CSparse.dll"
#r "MathNet.Numerics.dll"
#r "Coarsen.Core.dll"
#r "Coarsen.Mpi.dll"
#r "Coarsen.Dsl.dll"
#r "Coarsen.Studies.dll"

// The solver's code is compiled while F# Interactive checks the rest of the script.
if System.Environment.ProcessorCount > 1 then
    Coarsen.Core.WarmUp.Start() |> ignore
