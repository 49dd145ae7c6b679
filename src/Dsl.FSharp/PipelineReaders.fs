/// Turns terms into values. A reader knows how to describe what it takes, so that every refusal can say it.
module internal Coarsen.PipelineReaders

open System
open System.Globalization
open Coarsen.PipelineSyntax

/// A term is not what its place needs. Only the caller has the text, so it words the message.
exception MismatchException of term: Term * expected: string

[<NoComparison; NoEquality>]
type Reader<'T> =
    {
        /// Stands for the value in a word's usage.
        Name: string
        Read: Term -> 'T
    }

/// A word, and how its arguments become its meaning.
[<NoComparison; NoEquality>]
type Word<'T> =
    { Word: string
      Parameters: string list
      Build: Term list -> 'T }

    member this.Usage: string = String.Join(' ', this.Word :: this.Parameters)

let private reader (name: string) (expected: string) (read: Shape -> 'T option) : Reader<'T> =
    { Name = name
      Read =
        fun term ->
            read term.Shape
            |> Option.defaultWith (fun () -> raise (MismatchException(term, expected))) }

let private parsed (success: bool, value: 'T) : 'T option = if success then Some value else None

let integer: Reader<int> =
    reader "INT" "a whole number of 32 bits" (function
        | Shape.Number literal -> parsed (Int32.TryParse(literal, CultureInfo.InvariantCulture))
        | _ -> None)

let number: Reader<float> =
    reader "FLOAT" "a number" (function
        | Shape.Number literal
        | Shape.Call(literal, []) -> parsed (Double.TryParse(literal, NumberStyles.Float, CultureInfo.InvariantCulture))
        | _ -> None)

let quoted: Reader<string> =
    reader "\"TEXT\"" "text in double quotation marks" (function
        | Shape.Quoted value -> Some value
        | _ -> None)

/// A value that has no text, such as a function.
let unprintable<'T> (name: string) : Reader<'T> =
    reader name $"{name}, which only a script can give" (fun _ -> None)

let private tuple (names: string list) (fewest: int) (read: Term list -> 'T) : Reader<'T> =
    let name = "(" + String.Join(", ", names) + ")"

    reader name name (function
        | Shape.Tuple items when items.Length >= fewest && items.Length <= names.Length -> Some(read items)
        | _ -> None)

let pair (a: Reader<'A>) (b: Reader<'B>) : Reader<'A * 'B> =
    tuple [ a.Name; b.Name ] 2 (fun items -> a.Read items[0], b.Read items[1])

let triple (a: Reader<'A>) (b: Reader<'B>) (c: Reader<'C>) : Reader<'A * 'B * 'C> =
    tuple [ a.Name; b.Name; c.Name ] 3 (fun items -> a.Read items[0], b.Read items[1], c.Read items[2])

/// A tuple of numbers, of which those after the first few may be left out and are then 0.
let numbers (fewest: int) (names: string list) : Reader<float[]> =
    tuple names fewest (fun items ->
        Array.init names.Length (fun i -> if i < items.Length then number.Read items[i] else 0.0))

let listOf (item: Reader<'T>) : Reader<'T list> =
    let name = $"[ {item.Name}; … ]"

    reader name $"a list {name}" (function
        | Shape.Items items -> Some(List.map item.Read items)
        | _ -> None)

/// A few characters must not stand for gigabytes.
let private longestRange = 250_000L

let indices: Reader<int seq> =
    let listed = listOf integer

    { Name = listed.Name
      Read =
        fun term ->
            match term.Shape with
            | Shape.Range(first, last) ->
                let first, last = integer.Read first, integer.Read last

                if int64 last - int64 first >= longestRange then
                    raise (MismatchException(term, $"a range of at most {longestRange} numbers"))

                seq { first..last }
            | _ -> listed.Read term }

let word0 (word: string) (meaning: 'T) : Word<'T> =
    { Word = word
      Parameters = []
      Build = fun _ -> meaning }

let word1 (word: string) (a: Reader<'A>) (meaning: 'A -> 'T) : Word<'T> =
    { Word = word
      Parameters = [ a.Name ]
      Build = fun terms -> meaning (a.Read terms[0]) }

let word2 (word: string) (a: Reader<'A>) (b: Reader<'B>) (meaning: 'A -> 'B -> 'T) : Word<'T> =
    { Word = word
      Parameters = [ a.Name; b.Name ]
      Build = fun terms -> meaning (a.Read terms[0]) (b.Read terms[1]) }

let word3 (word: string) (a: Reader<'A>, b: Reader<'B>, c: Reader<'C>) (meaning: 'A -> 'B -> 'C -> 'T) : Word<'T> =
    { Word = word
      Parameters = [ a.Name; b.Name; c.Name ]
      Build = fun terms -> meaning (a.Read terms[0]) (b.Read terms[1]) (c.Read terms[2]) }

/// The one of these words that a term calls, with its arguments read.
let choose (what: string) (words: Word<'T> list) (term: Term) : 'T =
    let refuse () =
        raise (MismatchException(term, $"{what}: " + String.Join(", ", words |> List.map _.Usage)))

    match term.Shape with
    | Shape.Call(name, arguments) ->
        match words |> List.tryFind (fun word -> word.Word = name) with
        | None -> refuse ()
        | Some word when word.Parameters.Length = arguments.Length -> word.Build arguments
        | Some word ->
            match arguments |> List.tryFind _.Shape.IsOmitted with
            | Some omitted -> raise (MismatchException(omitted, word.Usage))
            | None when
                arguments.Length > word.Parameters.Length
                && List.exists _.Shape.IsCall arguments
                ->
                raise (
                    MismatchException(
                        term,
                        $"{word.Usage}, with '|>' between stages and parentheses around an argument of several words"
                    )
                )
            | None -> raise (MismatchException(term, word.Usage))
    | _ -> refuse ()

let oneOf (name: string) (words: Word<'T> list) : Reader<'T> =
    { Name = name
      Read = choose name words }

/// The values of an enumeration, as `Prefix.Value`.
let enumeration<'T when 'T: (new: unit -> 'T) and 'T: struct and 'T :> Enum> (prefix: string) : Reader<'T> =
    oneOf (prefix.ToUpperInvariant()) [ for value in Enum.GetValues<'T>() -> word0 $"{prefix}.{value}" value ]
