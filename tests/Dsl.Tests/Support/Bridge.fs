namespace Coarsen.Tests

open Expecto
open Xunit

/// Shows each Expecto test to `dotnet test` as one row of an xunit theory, with its own result.
type Expecto() =
    static let tests =
        lazy
            (match Impl.testFromAssembly typeof<Expecto>.Assembly with
             | Some all -> [ for test in Test.toTestCodeList all -> String.concat " / " test.name, test.test ]
             | None -> failwith "The assembly holds no Expecto test.")

    static member Names: TheoryDataRow<string> seq =
        [ for name, _ in tests.Value -> TheoryDataRow<string>(name, TestDisplayName = name) ]

    [<Theory; MemberData(nameof Expecto.Names)>]
    member _.Run(name: string) =
        try
            match tests.Value |> List.filter (fst >> (=) name) |> List.exactlyOne |> snd with
            | Sync run -> run ()
            | SyncWithCancel run -> run TestContext.Current.CancellationToken
            | Async run -> Async.RunSynchronously run
            | AsyncFsCheck(config, _, run) ->
                Async.RunSynchronously(run (defaultArg config FsCheckConfig.defaultConfig))
        with :? IgnoreException as skipped ->
            Assert.Skip skipped.Message
