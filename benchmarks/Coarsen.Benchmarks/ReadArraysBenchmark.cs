namespace Coarsen.Benchmarks;

/// <summary>Reading one matrix of 3 million entries from each format, against Matrix Market and SciPy.</summary>
internal static class ReadArraysBenchmark
{
    public static void Run(string[] arguments)
    {
        string script = Path.Combine(Harness.Root, "benchmarks", "peers", "write_arrays.py");
        string[][] files = [.. Harness.Run("/usr/bin/python3", script, Harness.Scratch("arrays"))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split('|'))];
        Harness.Header("File", "MB", "First read, s", "Best, s", "SciPy, s");
        CsrMatrix? twin = null;
        foreach (string[] file in files)
        {
            CsrMatrix? matrix = null;
            void Read() => matrix = InputFile.Read(file[1]).Matrix;
            double first = Harness.Best(1, Read), best = Math.Min(first, Harness.Best(3, Read));
            twin ??= matrix!;
            if (!matrix!.Values.SequenceEqual(twin.Values) || !matrix.Columns.SequenceEqual(twin.Columns))
            {
                throw new InvalidOperationException($"{file[0]}: the matrix differs from Matrix Market's.");
            }

            Harness.Row(file[0], $"{new FileInfo(file[1]).Length / 1e6:0}", $"{first:0.000}", $"{best:0.000}", file[2]);
            File.Delete(file[1]);
        }
    }
}
