namespace Coarsen.Studies

open System
open System.IO
open System.Text
open Coarsen
open Coarsen.Studies.ResultFormat

/// What a result file holds.
[<NoComparison>]
type internal Contents =
    {
        /// Every sound line.
        Lines: Line list
        /// The numbers of the damaged lines, apart from a last one that was cut short.
        Damaged: int list
        /// The bytes before a last line that was cut short.
        SoundLength: int
    }

    /// Each case with the header of its run, in the order of the file.
    member this.Entries: (Header * Entry) list =
        let add (header, entries) line =
            match line, header with
            | Line.Header next, _ -> Some next, entries
            | Line.Case entry, Some run -> header, (run, entry) :: entries
            | _ -> header, entries

        List.fold add (None, []) this.Lines |> snd |> List.rev

    /// The keys of the study's cases, if its last run came to an end.
    member this.Finished: string list option =
        match List.tryLast this.Lines with
        | Some(Line.Finished keys) -> Some keys
        | _ -> None

    /// The latest entry of each case of the finished study, or else of every case so far.
    member this.Current: (Header * Entry) list =
        let entries = this.Entries
        let latest = Map [ for run, entry in entries -> entry.Key, (run, entry) ]

        this.Finished
        |> Option.defaultWith (fun () -> List.distinct [ for _, entry in entries -> entry.Key ])
        |> List.choose latest.TryFind

module internal Contents =
    let private parse (path: string) (bytes: byte[]) : Contents =
        let texts = Encoding.UTF8.GetString(bytes).TrimStart('\uFEFF').Split '\n'
        let lines = texts |> Array.map (decode path)

        let isTornHeader =
            texts.Length = 1
            && (opening.StartsWith(texts[0], StringComparison.Ordinal)
                || texts[0].StartsWith(opening, StringComparison.Ordinal))

        if not (isTornHeader || lines[0] |> Option.exists _.IsHeader) then
            Stage.fail $"{path}: this is not the result file of a study, whose first line begins with {opening}."

        { Lines = lines |> Seq.choose id |> List.ofSeq
          Damaged =
            [ for i in 0 .. lines.Length - 2 do
                  if lines[i].IsNone && not (String.IsNullOrWhiteSpace texts[i]) then
                      i + 1 ]
          SoundLength =
            if (Array.last lines).IsSome then
                bytes.Length
            else
                Array.LastIndexOf(bytes, '\n'B) + 1 }

    let ofStream (path: string) (file: Stream) : Contents =
        if not file.CanSeek || file.Length > 1_000_000_000L then
            Stage.fail $"{path}: this is not the result file of a study, which is a regular file of less than 1 GB."

        let bytes = Array.zeroCreate<byte> (int file.Length)
        file.Position <- 0L
        file.ReadExactly(Span bytes)
        parse path bytes

    /// Turns a failure of the file system into an error that names the file.
    let accessing (path: string) (work: unit -> 'T) : 'T =
        // Windows's sharing violation, and EWOULDBLOCK on Linux and on macOS.
        let isLocked (fault: IOException) =
            List.contains fault.HResult [ 0x80070020; 11; 35 ]

        try
            work ()
        with
        | :? FileNotFoundException -> Stage.fail $"{path}: there is no such file."
        | :? IOException as fault when isLocked fault ->
            Stage.fail $"{path}: another study is using this file. Wait for it to end, or use another name or folder."
        | :? IOException
        | :? ArgumentException
        | :? UnauthorizedAccessException as fault ->
            raise (CoarsenException($"{path}: the file cannot be used: {fault.Message}", fault))

    /// A file for reading, which must be whole but for its last line.
    let read (path: string) : Contents =
        let contents =
            accessing path (fun () ->
                use file = File.OpenRead(Core.RealPath.Absolute path)
                ofStream path file)

        for line in List.truncate 1 contents.Damaged do
            Stage.fail $"{path}: line {line} is damaged. Run the study again to mend the file, or delete that line."

        if contents.Current.IsEmpty then
            Stage.fail $"{path}: the file holds no case yet."

        contents

/// A result file that one study holds and adds lines to.
[<Sealed>]
type internal Journal(path: string, file: Stream) =
    let contents = Contents.ofStream path file

    let append (bytes: byte[]) : unit =
        let start = file.Seek(0L, SeekOrigin.End)

        try
            file.Write(ReadOnlySpan bytes)

            match file with
            | :? FileStream as disk -> disk.Flush true
            | _ -> file.Flush()
        with
        // The second is how .NET reports a limit on the size of files.
        | :? IOException
        | :? ArgumentOutOfRangeException as fault ->
            // Should this fail too, the next run drops the torn line.
            Guard.attempt (fun () -> file.SetLength start) |> ignore

            let advice =
                "The earlier rows are kept: make room, and run the study again to resume."

            raise (CoarsenException($"{path}: a result cannot be written ({fault.Message}). {advice}", fault))

    /// Blanks stand in for a damaged line, since rewriting the file would put the sound ones at risk.
    let blankOut (numbers: int list) : unit =
        let bytes = Array.zeroCreate<byte> (int file.Length)
        file.Position <- 0L
        file.ReadExactly(Span bytes)

        let ends =
            [| -1
               yield! Seq.init bytes.Length id |> Seq.filter (fun i -> bytes[i] = '\n'B) |]

        for number in numbers do
            file.Position <- int64 ends[number - 1] + 1L
            file.Write(ReadOnlySpan(Array.create (ends[number] - ends[number - 1] - 1) ' 'B))

    do
        if int64 contents.SoundLength < file.Length then
            file.SetLength(int64 contents.SoundLength)

        if not contents.Damaged.IsEmpty then
            blankOut contents.Damaged

        if file.Length > 0L then
            file.Position <- file.Length - 1L

            if file.ReadByte() <> int '\n' then
                append [| '\n'B |]

    /// The operating system releases the lock when the process ends, however it ends.
    static member OpenFile(path: string) : Stream =
        Contents.accessing path (fun () ->
            let full = Core.RealPath.Absolute path
            Directory.CreateDirectory(Path.GetDirectoryName full) |> ignore
            new FileStream(full, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 0))

    /// What the file held when it was opened.
    member _.Found: Contents = contents

    member _.Clear() : unit = file.SetLength 0L

    /// When this returns, the line is on the disk.
    member _.Add(line: Line) : unit = append (encode line)
