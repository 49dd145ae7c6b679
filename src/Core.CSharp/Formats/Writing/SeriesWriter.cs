using System.Security;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace Coarsen.Core;

/// <summary>Writes a series for ParaView: a VTU file to each frame, and a .pvd index that lists their times.</summary>
/// <remarks>
/// A frame is complete before the index names it, and no frame overwrites a file. An older index at the path is kept
/// under another name until the new series is complete. So both can be played, wherever the process stops.
/// </remarks>
internal sealed class SeriesWriter : IDisposable
{
    // The index is rewritten whole, so a long one waits until it has grown by this share.
    private const double IndexGrowth = 0.002;

    private readonly string path;
    private readonly string folder;
    private readonly string stem;
    private readonly string prefix;
    private readonly List<(double Time, string Name)> frames = [];
    private string? olderIndex;
    private int listed;

    public SeriesWriter(string path)
    {
        CheckPath(path);
        this.path = RealPath.Absolute(path);
        (folder, stem) = (Path.GetDirectoryName(this.path)!, Path.GetFileNameWithoutExtension(path));
        string[] taken = AtomicFile.Guarded(path, () => Directory.GetFileSystemEntries(folder));
        prefix = Numbered(stem, "_").First(start => !taken.Any(file => IsFrame(Path.GetFileName(file), start)));
    }

    public static void CheckPath(string path)
    {
        if (!Require.NotNull(path).EndsWith(".pvd", StringComparison.OrdinalIgnoreCase))
        {
            throw Require.Error($"{path}: the name of a series must end in .pvd, by which ParaView knows it.");
        }

        if (Path.GetFileName(path).Any(char.IsControl))
        {
            throw Require.Error($"{path}: the name of a series must not hold a control character.");
        }

        AtomicFile.CheckPlace(path);
    }

    public void Add(Solution step)
    {
        LinearSystem system = Require.NotNull(step).System ?? throw Require.Error(
            $"{path}: a series holds time steps, but solution {frames.Count + 1} is that of a steady problem.");
        step.RequireSound();
        if (frames.Count > 0 && !(step.Time > frames[^1].Time))
        {
            throw new CoarsenException(
                Invariant($"{path}: the times of a series must increase, but {step.Time} follows {frames[^1].Time}. ")
                + "Give a run that continues another its start time.");
        }

        string name = Invariant($"{prefix}{frames.Count:0000}.vtu");
        SolutionWriter.MeshOf(system, path);
        OutputFile.WriteSolution(Path.Combine(folder, name), system, step.X);
        frames.Add((step.Time, name));
        if (frames.Count - listed > IndexGrowth * listed)
        {
            WriteIndex();
        }
    }

    /// <summary>Ends a series that was not interrupted, and removes the one that it replaces.</summary>
    public void Complete()
    {
        if (frames.Count == 0)
        {
            throw Require.Error($"{path}: a series needs at least one time step, but the sequence is empty.");
        }

        Dispose();
        if (olderIndex is { } index && OwnFramesOf(index) is { } older)
        {
            AtomicFile.Guarded(path, () =>
            {
                File.Delete(index);
                foreach (string name in older.Except(frames.Select(frame => frame.Name)))
                {
                    File.Delete(Path.Combine(folder, name));
                }

                return index;
            });
        }
    }

    /// <summary>Lists the frames that the index still lacks.</summary>
    public void Dispose()
    {
        if (listed < frames.Count)
        {
            WriteIndex();
        }
    }

    private static IEnumerable<string> Numbered(string start, string end) =>
        Enumerable.Range(1, int.MaxValue).Select(k => k == 1 ? start + end : Invariant($"{start}-{k}{end}"));

    private static bool IsFrame(string name, string start) =>
        name.StartsWith(start, StringComparison.OrdinalIgnoreCase)
        && name.EndsWith(".vtu", StringComparison.OrdinalIgnoreCase);

    private void WriteIndex()
    {
        if (listed == 0 && olderIndex is null && File.Exists(path))
        {
            olderIndex = Numbered(Path.Combine(folder, stem + ".old"), ".pvd").First(name => !Path.Exists(name));
            AtomicFile.Write(olderIndex, file => file.Write(File.ReadAllBytes(path)));
        }

        listed = frames.Count;
        AtomicFile.Write(path, file =>
        {
            using var text = new StreamWriter(file, new UTF8Encoding(false), leaveOpen: true);
            text.Write("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n");
            text.Write("<Collection>\n");
            foreach ((double time, string name) in frames)
            {
                string escaped = SecurityElement.Escape(name);
                text.Write(Invariant($"<DataSet timestep=\"{time}\" part=\"0\" file=\"{escaped}\"/>\n"));
            }

            text.Write("</Collection>\n</VTKFile>\n");
        });
    }

    /// <summary>The files of an index, if all are named as this class names them; otherwise null.</summary>
    private string[]? OwnFramesOf(string index)
    {
        try
        {
            using FileStream file = File.OpenRead(index);
            using var reader = XmlReader.Create(file);
            string[] names =
                [.. XDocument.Load(reader).Descendants("DataSet").Select(set => set.Attribute("file")?.Value ?? "")];
            string pattern = $@"\A{Regex.Escape(stem)}(-[0-9]+)?_[0-9]{{4,}}\.vtu\z";
            return names.Length > 0 && names.All(name => Regex.IsMatch(name, pattern)) ? names : null;
        }
        catch (Exception fault) when (fault is XmlException or IOException)
        {
            return null;
        }
    }
}
