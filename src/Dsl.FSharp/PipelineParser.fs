/// Reads a pipeline's text into terms.
module internal Coarsen.PipelineParser

open System
open System.Text
open Coarsen.PipelineSyntax

/// Deep enough for thirty levels of methods, and far from the end of the stack.
let private deepest = 32

[<Sealed>]
type private Parser(text: string) =
    let mutable at = 0

    /// The column of the first item of the list that is being read; -1 outside a list.
    let mutable itemColumn = -1

    let skipWhile (accept: char -> bool) =
        while at < text.Length && accept text[at] do
            at <- at + 1

    let sees (symbol: string) =
        String.CompareOrdinal(text, at, symbol, 0, symbol.Length) = 0

    let take (symbol: string) =
        skipWhile Char.IsWhiteSpace
        let found = sees symbol

        if found then
            at <- at + symbol.Length

        found

    let expected (what: string) : 'T =
        if at < text.Length then
            fault at $"expected {what}, but found {excerpt (text.Substring at)}."
        else
            fault at $"expected {what}, but the text ends."

    let close (symbol: string) =
        if not (take symbol) then
            expected $"'{symbol}'"

    /// A word or a number. It takes in whatever clings to it, so that `8x` is one bad number.
    let token () =
        let start = at
        at <- at + 1

        let continues c =
            Char.IsLetterOrDigit c
            || c = '_'
            || (c = '.' && not (sees ".."))
            || (not (Char.IsLetter text[start])
                && (c = '-' || c = '+')
                && Char.ToLowerInvariant text[at - 1] = 'e')

        skipWhile continues
        text.Substring(start, at - start)

    let quoted () =
        let start, value = at, StringBuilder()
        at <- at + 1

        while not (sees "\"") do
            if at >= text.Length then
                fault start "this quotation mark is never closed."

            let escape =
                [ "\\\\", '\\'; "\\\"", '"'; "\\n", '\n' ] |> List.tryFind (fst >> sees)

            value.Append(escape |> Option.map snd |> Option.defaultValue text[at]) |> ignore
            at <- at + (if escape.IsSome then 2 else 1)

        at <- at + 1
        value.ToString()

    let separated (symbols: string list) (first: Term) (next: unit -> Term) =
        [ first
          while List.exists take symbols do
              next () ]

    let joined (shape: Term list -> Shape) (symbols: string list) (next: unit -> Term) : Term =
        match separated symbols (next ()) next with
        | [ single ] -> single
        | several ->
            { Start = several.Head.Start
              End = (List.last several).End
              Shape = shape several }

    /// Where the text ends inside a parenthesis, that most likely should have closed before its first `|>`.
    let closeParenthesis (inner: Term) =
        match inner.Shape with
        | Shape.Chain(first :: _) when at = text.Length ->
            at <- first.End

            if not (take "|>") then at <- text.Length else at <- at - 2
        | _ -> ()

        close ")"

    let atAtom () =
        skipWhile Char.IsWhiteSpace

        at < text.Length
        && (Char.IsLetterOrDigit text[at] || "\"([<-".Contains text[at])

    let column () =
        at - 1 - text.LastIndexOf('\n', max 0 (at - 1))

    let followsNewline () =
        let blankFrom = text.AsSpan(0, at).TrimEnd().Length
        text.IndexOf('\n', blankFrom, at - blankFrom) >= 0

    /// As in F#, a line that is indented no further than a list's first item begins its next item.
    let atNextLineItem () =
        itemColumn >= 0 && atAtom () && followsNewline () && column () <= itemColumn

    let within (firstColumn: int) (read: unit -> 'T) : 'T =
        let outer = itemColumn
        itemColumn <- firstColumn
        let inner = read ()
        itemColumn <- outer
        inner

    let rec atom (depth: int) : Term =
        if not (atAtom ()) then
            expected (if depth = 0 then "a stage" else "a value")

        if depth > deepest then
            fault at "the brackets are nested too deeply."

        let start = at

        let shape =
            if take "(" then
                let inner = within -1 (fun () -> tuple (depth + 1))
                closeParenthesis inner
                inner.Shape
            elif take "[" then
                skipWhile Char.IsWhiteSpace
                within (column ()) (fun () -> items (depth + 1))
            elif take "<" then
                skipWhile (fun c -> c <> '>' && c <> '|')
                close ">"
                Shape.Omitted
            elif sees "\"" then
                Shape.Quoted(quoted ())
            elif Char.IsLetter text[at] then
                Shape.Call(token (), [])
            else
                Shape.Number(token ())

        { Start = start
          End = at
          Shape = shape }

    and items (depth: int) : Shape =
        if take "]" then
            Shape.Items []
        else
            let first = tuple depth

            let shape =
                if take ".." then
                    Shape.Range(first, tuple depth)
                else
                    // F# allows a semicolon after the last item.
                    Shape.Items
                        [ first
                          while (take ";" || atNextLineItem ()) && atAtom () do
                              tuple depth ]

            close "]"
            shape

    and lambda (depth: int) (head: Term) : Term =
        if not (atAtom () && Char.IsLetter text[at]) then
            expected "the name of the function's problem, as in 'fun p ->'"

        let name = token ()
        close "->"
        let body = chain (depth + 1)

        { head with
            End = body.End
            Shape = Shape.Lambda(name, body) }

    and call (depth: int) : Term =
        match atom depth with
        | { Shape = Shape.Call("fun", []) } as head -> lambda depth head
        | { Shape = Shape.Call(word, []) } as head ->
            let arguments =
                [ while atAtom () && not (atNextLineItem ()) do
                      atom depth ]

            { head with
                End = (List.last (head :: arguments)).End
                Shape = Shape.Call(word, arguments) }
        | other -> other

    /// As in F#, `+` binds more tightly than `|>` and `>>`.
    and sum (depth: int) : Term =
        joined Shape.Sum [ "+" ] (fun () -> call depth)

    and chain (depth: int) : Term =
        joined Shape.Chain [ "|>"; ">>" ] (fun () -> sum depth)

    and tuple (depth: int) : Term =
        joined Shape.Tuple [ "," ] (fun () -> chain depth)

    member _.Stages() : Term list =
        // A pipeline copied from the second line of a script begins with the symbol.
        take "|>" |> ignore
        let stages = separated [ "|>"; ">>" ] (sum 0) (fun () -> sum 0)

        if at < text.Length then
            expected "'|>' and the next stage"

        stages

/// The stages of a pipeline; at least one.
let stages (text: string) : Term list = Parser(text).Stages()
