// A library before and after a change. .ci/api must report every name that begins with "Breaks", and no other.
namespace Coarsen.Sample

#if BEFORE
type BreaksByRecordField = { Size: int }

type BreaksByReorderedFields = { Rows: int; Columns: int }

type KeptRecord = { Count: int }

type BreaksByUnionCase =
    | First
    | Second of int

type KeptByListedCase =
    | Early of int
    | Late

type BreaksByInsertedCase =
    | Start of int
    | End

type BreaksBySecondCase = Only of int

type BreaksByQualifiedAccess =
    | Left
    | Right

type Shape() =
    member _.BreaksByOptionalArgument(count: int) : int = count

[<AutoOpen>]
module BreaksByLostAutoOpen =
    let one: int = 1

module Words =
    let BreaksByTupling (a: int) (b: int) : int = a + b
    let BreaksByCurrying (a: int, b: int) : int = a + b
    let BreaksByRegrouping (a: int, b: int) (c: int) : int = a + b + c
    let BreaksByRenaming (a: int) : int = a
    let KeptFunction (a: int) (b: int) : int = a + b
#else
type BreaksByRecordField = { Size: int; More: int }

type BreaksByReorderedFields = { Columns: int; Rows: int }

type KeptRecord =
    { Count: int }

    member this.KeptNewMember: int = this.Count

type BreaksByUnionCase =
    | First
    | Second of int
    | Third

type KeptByListedCase =
    | Early of int
    | Late
    | Last

type BreaksByInsertedCase =
    | Start of int
    | Middle
    | End

type BreaksBySecondCase =
    | Only of int
    | Another

[<RequireQualifiedAccess>]
type BreaksByQualifiedAccess =
    | Left
    | Right

type KeptNewUnion =
    | Up
    | Down

type Shape() =
    member _.BreaksByOptionalArgument(count: int, ?more: int) : int = count + defaultArg more 0

module BreaksByLostAutoOpen =
    let one: int = 1

module Words =
    let BreaksByTupling (a: int, b: int) : int = a + b
    let BreaksByCurrying (a: int) (b: int) : int = a + b
    let BreaksByRegrouping (a: int) (b: int, c: int) : int = a + b + c
    let renamed (a: int) : int = a
    let KeptFunction (a: int) (b: int) : int = b + a
    let KeptNewFunction (a: int) : int = a
#endif
