/// What `auto` chose, as the stages that build the same preconditioner.
module internal Coarsen.ChosenStages

let private relaxation (choice: Core.AutoChoice) : string =
    let polynomial = Relaxation.FourthKind choice.Degree

    if choice.Scaling = Scaling.WeightedL1 then
        Text.argument polynomial
    else
        Text.argument (Relaxation.Scaled(choice.Scaling, polynomial))

let private vCycle (choice: Core.AutoChoice) : string = $"multigridWith V {relaxation choice}"

let text (choice: Core.AutoChoice) : string =
    [ if choice.DetectedBlockSize > 0 then
          $"blockSize {choice.DetectedBlockSize}"

      if choice.FindsRotations then
          "findRotations"

      match choice.Method with
      | Core.AutoMethod.Direct -> yield! [ "subdomains 1"; "localSolver LocalSolver.Exact"; "oneLevel" ]
      | Core.AutoMethod.RelaxationFirst -> $"relaxFirst {relaxation choice} {choice.Iterations} auto"
      | Core.AutoMethod.Spectral ->
          $"aggregateInto {choice.Aggregates}"
          $"spectral {Text.number choice.Threshold}"
          $"smooth {Text.argument (Chebyshev 1)}"
          vCycle choice
      | _ ->
          $"aggregateByStrength {Text.number choice.Threshold}"

          if choice.Method = Core.AutoMethod.SmoothedAggregation then
              $"smooth {FilteredJacobi}"
          elif choice.Method = Core.AutoMethod.RootNode then
              $"smooth {MinimalEnergy}"

          if choice.IsSparsified then
              "sparsify"

          if choice.IsSinglePrecision then
              "singlePrecision"

          vCycle choice ]
    |> String.concat " |> "

/// The text with the chosen stages in place of its last `auto`.
let spelledOut (recipe: Recipe) (choice: Core.AutoChoice | null) : string =
    match choice, recipe.Steps |> List.tryFindIndex (fun step -> step.Label = "auto") with
    | NonNull choice, Some place ->
        Recipe.text
            { recipe with
                Steps = List.updateAt place (Step(text choice)) recipe.Steps }
    | _ -> Recipe.text recipe
