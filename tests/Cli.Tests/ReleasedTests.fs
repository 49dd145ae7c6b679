module Coarsen.Tests.ReleasedTests

open Expecto
open Coarsen.Tests.Workspace
open Coarsen.Tests.Tool

[<Tests>]
let released =
    test "replay passes a released result file, and says that the build differs" {
        use folder = new Folder()
        let arguments = [ "replay"; Outside.project "tests/released/results/schwarz.jsonl" ]
        Expect.stringContains (run folder 0 arguments).Output "The build differs" "the text"
        let result = json folder 0 arguments
        has [ "status", "Passed"; "checked", "4" ] result
        Expect.stringStarts (string (result["notices"].[0])) "The build differs" "the JSON"
    }
