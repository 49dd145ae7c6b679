// References the libraries that build.fsx has built.
#I "../artifacts/lib"
#r "System.Numerics.Tensors.dll"
#r "CSparse.dll"
#r "MathNet.Numerics.dll"
#r "Coarsen.Core.dll"
#r "Coarsen.Mpi.dll"
#r "Coarsen.Dsl.dll"
#r "Coarsen.Studies.dll"
