namespace Coarsen

open System
open System.Threading
open MathNet.Numerics.LinearAlgebra

/// The options of `eigenmodesWith`. Begin with `{ EigenOptions.Default with ... }`.
[<NoComparison; NoEquality; RequireQualifiedAccess>]
type EigenOptions =
    {
        /// The relative residual that each pair must reach. The error of a value is about its square.
        Tolerance: float
        /// The most iterations.
        MaxIterations: int
        /// The user's own M, with a row to each input row or to each unknown.
        Mass: Matrix<float> option
        /// Solves Ax = λx also on a mesh.
        IdentityMass: bool
        /// Called after each iteration with its number and the largest residual.
        Callback: (int -> float -> unit) option
        /// Stops the setup, or the iteration after its current step, with the status Cancelled.
        Cancellation: CancellationToken
    }

    /// A relative residual of 1e-6 within 10,000 iterations, with the mesh's mass matrix or else the identity.
    static member Default: EigenOptions =
        let core = Core.EigenOptions()

        { Tolerance = core.Tolerance
          MaxIterations = core.MaxIterations
          Mass = None
          IdentityMass = false
          Callback = None
          Cancellation = CancellationToken.None }

    member internal this.ToCore(mass: Core.CsrMatrix option) : Core.EigenOptions =
        Core.EigenOptions(
            Tolerance = this.Tolerance,
            MaxIterations = this.MaxIterations,
            Mass = Option.toObj mass,
            IdentityMass = this.IdentityMass,
            Callback = (this.Callback |> Option.map (fun call -> Action<_, _> call) |> Option.toObj),
            Cancellation = this.Cancellation
        )

/// The lowest eigenpairs, converged or not. After a cancellation in the setup, there are none.
[<Sealed>]
type Eigenmodes internal (result: Core.EigenSolution option) =
    let part (read: Core.EigenSolution -> 'T) (absent: 'T) : 'T =
        result |> Option.map read |> Option.defaultValue absent

    member internal _.Result: Core.EigenSolution option = result

    /// Converged, or why not.
    member _.Status: Status = part (_.Status >> Results.status) Cancelled

    /// The eigenvalues, ascending. Those of null vectors are left out.
    member _.Values: float[] = part _.Values [||]

    /// The eigenvectors, each shaped like a solution, with 0 where that is fixed. They are orthonormal in M.
    member _.Vectors: float[][] = part _.Vectors [||]

    /// The relative residual of each pair.
    member _.Residuals: float[] = part _.Residuals [||]

    /// The number of iterations.
    member _.Iterations: int = part _.Iterations 0

    /// The largest residual along the iteration.
    member _.History: float[] = part _.History [||]

    /// How many null vectors were left out, such as the rigid-body modes of a free body.
    member _.NullVectors: int = part _.NullVectors 0

    /// What the user should know about this result.
    member _.Notices: string list = part (_.Notices >> List.ofSeq) []

    /// The time that assembly and the preconditioner took, also where they were reused.
    member _.SetupTime: TimeSpan = part _.SetupTime TimeSpan.Zero

    /// The time of the iteration.
    member _.SolveTime: TimeSpan = part _.SolveTime TimeSpan.Zero

    override _.ToString() : string = part string "Cancelled in the setup"

/// The verbs that find eigenpairs.
[<AutoOpen>]
module EigenVerbs =
    let internal eigenmodesOf
        (options: EigenOptions)
        (mass: Core.CsrMatrix option)
        (count: int)
        (method: Preconditioner)
        : Eigenmodes =
        if method.Problem.IsDistributed then
            Stage.serialOnly "'eigenmodes'"

        if count < 1 then
            Stage.fail $"The number of eigenmodes must be at least 1, but is {count}."

        let result =
            Cancellable.setUp options.Cancellation (fun () -> method.Built)
            |> Option.map (fun built -> built.Eigenmodes(count, options.ToCore mass))

        let modes = Eigenmodes result
        method.Work.Print modes.Notices
        modes

    /// As `eigenmodes`, with these options.
    let eigenmodesWith (options: EigenOptions) (count: int) (preconditioner: Preconditioner) : Eigenmodes =
        eigenmodesOf options (Option.map Core.MathNetInterop.ToCsr options.Mass) count preconditioner

    /// The lowest eigenpairs, by LOBPCG under this preconditioner. On a mesh they solve Ax = λMx with the consistent
    /// mass of unit density, and otherwise Ax = λx. Null vectors are left out.
    let eigenmodes (count: int) (preconditioner: Preconditioner) : Eigenmodes =
        eigenmodesWith EigenOptions.Default count preconditioner
