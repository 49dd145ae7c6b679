namespace Coarsen.Studies

open System
open Coarsen
open Coarsen.Studies.ResultFormat

/// How a new run compares with a result file.
[<StructuredFormatDisplay("{Summary}")>]
type Replay =
    {
        /// The number of cases that were run again.
        Checked: int
        /// Each value and each input file that differs.
        Differences: string list
        /// What only the study's script can rebuild.
        Skipped: string list
        /// At least one case was run, and nothing differs.
        Passed: bool
        /// All of it, a line to each.
        Summary: string
    }

    /// What may explain a difference but is none itself: that another build wrote the file.
    member this.Notices: string list =
        [ for line in this.Summary.Split '\n' do
              if line.StartsWith(Replay.NoticePrefix, StringComparison.Ordinal) then
                  line.Substring Replay.NoticePrefix.Length ]

    static member internal NoticePrefix: string = "Notice: "

    override this.ToString() : string = this.Summary

/// Running the cases of a result file again. Times are not compared, and the file is not changed.
[<RequireQualifiedAccess>]
module Replay =
    /// A relative difference of 1e-6. On one machine the values agree bit for bit.
    let defaultTolerance: float = 1e-6

    let private differences (tolerance: float) (quantities: Quantity list) (recorded: Row) (now: Row) : string list =
        let within (scale: float) (a: float) (b: float) =
            a.Equals b || (Double.IsFinite(a - b) && abs (a - b) <= tolerance * scale)

        let shown = Option.fold (fun _ -> Text.number) "absent"

        [ for quantity in quantities do
              match Row.value quantity recorded, Row.value quantity now with
              | None, None -> ()
              | Some _, Some _ when quantity.IsTime -> ()
              | Some a, Some b when within (max (abs a) (abs b)) a b -> ()
              | a, b -> $"{quantity.Name} was {shown a}, and is {shown b}"

          // Its entries are relative already.
          if
              not (
                  Array.length recorded.History = now.History.Length
                  && Array.forall2 (within 1.0) recorded.History now.History
              )
          then
              "the residual history differs"

          match recorded.Failure, now.Failure with
          | None, Some reason -> $"it fails now: {reason}"
          | Some reason, None when quantities.Length = now.Values.Count -> $"it no longer fails with: {reason}"
          | _ -> () ]

    /// A recorded case, with what to measure and the pipeline to measure it on.
    [<NoComparison; NoEquality>]
    type private Job =
        { Stop: Stop
          Quantities: Quantity list
          Recorded: Row
          Planned: Planned }

    let private rerun (tolerance: float) (count: int) (texts: string seq) (jobs: Job seq) : string list =
        let sharing = Sharing texts

        ProgressBar.run "replay" count (fun advance ->
            [ for job in jobs do
                  let blank = Measurement.blank job.Planned

                  let now =
                      match job.Planned.Case with
                      | Ok case ->
                          let method = (sharing.Share case.Method).Method
                          Measurement.measure job.Stop job.Planned.Verb job.Quantities method blank
                      | Error _ -> blank

                  sharing.Release job.Planned.Text
                  advance ()

                  for difference in differences tolerance job.Quantities job.Recorded now do
                      $"{Labels.caseName job.Recorded}: {difference}" ])

    /// The file's cases, and the differences that show without running any.
    let private inspect (tolerance: float) (path: string) : (Header * Entry) list * string list =
        if not (tolerance >= 0.0 && tolerance < 1.0) then
            Stage.fail $"The tolerance of a replay must lie in [0, 1), but is {Text.number tolerance}."

        let contents = Contents.read path
        let current = contents.Current

        let lost =
            contents.Finished |> Option.fold (fun _ keys -> keys.Length - current.Length) 0

        current,
        [ for _, entry in List.distinctBy (fun (_, entry) -> entry.Inputs) current do
              yield! Recorded.changedInputs (Core.RealPath.Absolute path) entry
          if lost > 0 then
              $"the file lacks the lines of {lost} of its cases" ]
        |> List.distinct

    /// Names each other build that wrote cases, and says whether they hold `auto`, whose choice is the build's own.
    let private otherBuilds (cases: (Header * Entry) list) : string list =
        let isAuto (_: Header, entry: Entry) =
            PipelineText.mentions "auto" entry.Row.Pipeline

        let library, build = thisBuild ()

        [ for (theirLibrary, theirBuild), theirs in cases |> List.groupBy (fun (run, _) -> run.Library, run.Build) do
              if theirBuild <> build then
                  $"The build differs: Coarsen {theirLibrary} (build {theirBuild}) wrote {theirs.Length} of the "
                  + $"cases, and this is {library} (build {build})."
                  + if List.exists isAuto theirs then
                        " Another build's auto may choose other stages, and take other iterations."
                    else
                        "" ]

    let private conclude
        (tolerance: float)
        (cases: (Header * Entry) list)
        (count: int)
        (found: string list)
        (skipped: string list)
        : Replay =
        let passed = count > 0 && found.IsEmpty

        let verdict =
            $"""{if passed then "Passed" else "Failed"}: {count} cases rerun, {found.Length} differences """
            + $"beyond a relative tolerance of {Text.number tolerance}, {skipped.Length} not rebuilt."

        { Checked = count
          Differences = found
          Skipped = skipped
          Passed = passed
          Summary =
            List.map ((+) "Differs: ") found
            @ List.map ((+) "Not rebuilt: ") skipped
            @ List.map ((+) Replay.NoticePrefix) (otherBuilds cases)
            @ [ verdict ]
            |> List.map (String.map (fun c -> if Char.IsControl c then ' ' else c))
            |> String.concat "\n" }

    /// Rebuilds each case from its text, without the script.
    let file (tolerance: float) (path: string) : Replay =
        let current, found = inspect tolerance path
        let rebuild = Recorded.rebuild (Core.RealPath.Absolute path)

        let jobOf (header: Header, entry: Entry) : Result<Job, string> =
            let quantities =
                header.Quantities
                |> List.map Quantities.ofName
                |> List.filter (_.IsCustom >> not)

            match rebuild entry with
            | _ when entry.Row.Pipeline = "" -> Error $"{Labels.caseName entry.Row}: its script made no pipeline."
            | _ when quantities.IsEmpty -> Error $"{Labels.caseName entry.Row}: all its quantities are custom."
            | Error reason -> Error $"{Labels.caseName entry.Row}: {reason}"
            | Ok(method, verb) ->
                Ok
                    { Stop = header.Stop
                      Quantities = quantities
                      Recorded = entry.Row
                      Planned =
                        { Axes = []
                          Case = Ok(beside [] method)
                          Verb = verb } }

        // A sequence, since a list would hold every case's problem to the end.
        let jobs = current |> Seq.choose (jobOf >> Result.toOption)
        let texts = [ for job in jobs -> job.Planned.Text ]

        let skipped =
            [ for outcome in Seq.map jobOf current do
                  match outcome with
                  | Error reason -> reason
                  | Ok _ -> ()
              for name in current |> List.collect (fun (header, _) -> header.Quantities) |> List.distinct do
                  if (Quantities.ofName name).IsCustom then
                      $"the custom quantity '{name}'." ]

        conclude tolerance current texts.Length (found @ rerun tolerance texts.Length texts jobs) skipped

    /// Compares a study with its own result file, functions and data included.
    let study (tolerance: float) (study: Study) : Replay =
        let current, found = inspect tolerance study.Path
        let texts = Study.plan study

        // Cases may have the same labels and text, and are then told apart by their order.
        let waiting =
            current
            |> List.map (fun (_, entry) -> entry.Row)
            |> List.groupBy (fun row -> row.Axes, row.Pipeline)
            |> List.map (fun (name, rows) -> name, Collections.Generic.Queue rows)
            |> Map

        let unmatched = ResizeArray<string>()

        let jobs =
            seq {
                for planned in study.Cases do
                    match waiting.TryFind(planned.Axes, planned.Text) with
                    | Some rows when rows.Count > 0 ->
                        { Stop = study.Stop
                          Quantities = study.Quantities
                          Recorded = rows.Dequeue()
                          Planned = planned }
                    | _ -> unmatched.Add $"{Labels.caseName (Measurement.blank planned)}: the file lacks this pipeline"
            }

        let differing = rerun tolerance texts.Length texts jobs

        let dropped =
            [ for rows in waiting.Values do
                  for row in rows -> $"{Labels.caseName row}: the study no longer has the file's pipeline" ]

        let all = found @ differing @ List.ofSeq unmatched @ dropped
        conclude tolerance current (texts.Length - unmatched.Count) all []
