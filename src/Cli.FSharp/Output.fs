/// Results go to standard output, as lines or as one JSON object; all else goes to standard error.
module Coarsen.Cli.Output

open System
open System.Text.Encodings.Web
open System.Text.Json

[<RequireQualifiedAccess>]
type Value =
    | Text of text: string
    | Count of count: int
    | LongCount of count: int64
    | Number of number: float
    | Numbers of numbers: float[]
    | Flag of flag: bool
    | Names of names: string list

[<Literal>]
let Succeeded = 0

[<Literal>]
let Failed = 1

[<Literal>]
let BadInput = 2

let notice (message: string) : unit =
    Console.Error.WriteLine $"Coarsen: {message}"

let private printJson (fields: (string * Value) list) : unit =
    use output = Console.OpenStandardOutput()

    use json =
        new Utf8JsonWriter(output, JsonWriterOptions(Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping))

    let writeNumber (number: float) =
        if Double.IsFinite number then
            json.WriteNumberValue number
        else
            json.WriteNullValue()

    json.WriteStartObject()

    for name, value in fields do
        json.WritePropertyName name

        match value with
        | Value.Text text -> json.WriteStringValue text
        | Value.Count count -> json.WriteNumberValue count
        | Value.LongCount count -> json.WriteNumberValue count
        | Value.Number number -> writeNumber number
        | Value.Numbers numbers ->
            json.WriteStartArray()
            Array.iter writeNumber numbers
            json.WriteEndArray()
        | Value.Flag flag -> json.WriteBooleanValue flag
        | Value.Names names ->
            json.WriteStartArray()

            for item in names do
                json.WriteStringValue item

            json.WriteEndArray()

    json.WriteEndObject()
    json.Flush()
    output.WriteByte '\n'B

/// setupSeconds reads as "setup seconds".
let private label (name: string) : string =
    name
    |> String.collect (fun c ->
        if Char.IsUpper c then
            " " + string (Char.ToLowerInvariant c)
        else
            string c)

let private printLines (fields: (string * Value) list) : unit =
    for name, value in fields do
        let text =
            match value with
            | Value.Text text -> text
            | Value.Count count -> string count
            | Value.LongCount count -> string count
            | Value.Number number -> number.ToString "g9"
            | Value.Numbers numbers -> String.Join(" ", numbers |> Array.map _.ToString("g9"))
            | Value.Flag flag -> if flag then "yes" else "no"
            | Value.Names [] -> "(none)"
            | Value.Names names -> String.Join(", ", names)

        Console.Out.WriteLine((label name).PadRight 14 + " " + text)

let print (json: bool) (fields: (string * Value) list) : unit =
    if json then printJson fields else printLines fields

/// Reports why there is no result. A reader of the JSON still gets an object.
let failure (json: bool) (status: string) (message: string) : unit =
    notice message

    if json then
        printJson [ "status", Value.Text status; "error", Value.Text message ]
