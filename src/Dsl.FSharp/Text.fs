/// Arguments as F# source, so that a pipeline prints as the text that builds it.
module internal Coarsen.Text

open System
open System.Globalization

let private signed (text: string) : string =
    if text.StartsWith '-' then $"({text})" else text

let integer (value: int) : string =
    signed (value.ToString CultureInfo.InvariantCulture)

/// The shortest literal that reads back as the same float.
let number (value: float) : string =
    let plain = value.ToString("R", CultureInfo.InvariantCulture)
    let scientific = value.ToString("0.###e0", CultureInfo.InvariantCulture)

    if Double.IsNaN value then
        "nan"
    elif Double.IsInfinity value then
        (if value > 0.0 then "infinity" else "(-infinity)")
    elif
        (abs value >= 1e4 || abs value < 1e-3)
        && value <> 0.0
        && Double.Parse(scientific, CultureInfo.InvariantCulture) = value
    then
        signed scientific
    elif plain.Contains '.' || plain.Contains 'E' then
        signed (plain.Replace("E+", "e").Replace('E', 'e'))
    else
        signed (plain + ".0")

let quoted (text: string) : string =
    let escaped = text.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n")
    $"\"{escaped}\""

/// An argument, in parentheses unless it is a single word.
let argument (value: obj) : string =
    let text = string value

    if text.Contains ' ' || text.Contains '(' then
        $"({text})"
    else
        text

let list (items: string seq) : string =
    if Seq.isEmpty items then
        "[]"
    else
        "[ " + String.Join("; ", items) + " ]"

/// Data too long to print stands as its size.
let data (count: int) (what: string) : string = $"<{count} {what}>"

/// Whole numbers as a range or a short list where they are one.
let indices (values: int[]) : string =
    if
        values.Length > 2
        && values |> Array.pairwise |> Array.forall (fun (a, b) -> b = a + 1)
    then
        $"[ {values[0]} .. {Array.last values} ]"
    elif values.Length <= 16 then
        list (Seq.map integer values)
    else
        data values.Length "indices"
