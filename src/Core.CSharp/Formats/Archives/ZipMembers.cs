using System.IO.Compression;

namespace Coarsen.Core;

/// <summary>The files in a zip archive, each checked against its checksum as it is read.</summary>
internal static class ZipMembers
{
    public const string Signature = "PK\x03\x04";

    public static List<ArchiveMember> Of(Source source)
    {
        try
        {
            // The archive holds nothing to release but the stream, which the source owns.
#pragma warning disable CA2000
            var archive = new ZipArchive(source.OpenSeekable(), ZipArchiveMode.Read, leaveOpen: true);
#pragma warning restore CA2000
            ArchiveMember.CheckCount(archive.Entries.Count);
            return [.. archive.Entries
                .Where(entry => ArchiveMember.IsOrdinary(entry.FullName))
                .Select(entry => new ArchiveMember(entry.FullName, () => new CheckedStream(entry)))];
        }
        catch (Exception fault) when (IsDamage(fault))
        {
            throw new CoarsenException(
                "the file is no whole zip or .npz archive: the directory at its end is missing or damaged. "
                + "Copy or save it again.",
                fault);
        }
    }

    /// <summary>A damaged offset makes the library seek outside the file.</summary>
    private static bool IsDamage(Exception fault) =>
        fault is InvalidDataException or IOException or ArgumentException or NotSupportedException;

    /// <summary>ZipArchive compares neither the length nor the checksum of what it inflates.</summary>
    private sealed class CheckedStream : ForwardStream
    {
        private readonly ZipArchiveEntry entry;
        private readonly Stream content;
        private uint checksum;
        private long length;

        public CheckedStream(ZipArchiveEntry entry)
        {
            this.entry = entry;
            try
            {
                content = entry.IsEncrypted
                    ? throw Require.Error($"the zip archive is encrypted. Unpack it with its password first.")
                    : entry.Open();
            }
            catch (Exception fault) when (IsDamage(fault))
            {
                throw new CoarsenException(
                    "the zip archive is damaged, or compressed by a method other than deflate, such as bzip2, LZMA or "
                    + "Zstandard. Unpack it first.",
                    fault);
            }
        }

        public override int Read(Span<byte> buffer)
        {
            try
            {
                int count = content.Read(buffer);
                (checksum, length) = (Crc32.Append(checksum, buffer[..count]), length + count);
                bool ended = length >= entry.Length || (count == 0 && !buffer.IsEmpty);
                return ended && (checksum, length) != (entry.Crc32, entry.Length) ? throw Damaged(null) : count;
            }
            catch (Exception fault) when (IsDamage(fault))
            {
                throw Damaged(fault);
            }
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                content.Dispose();
            }

            base.Dispose(disposing);
        }

        private static CoarsenException Damaged(Exception? fault) =>
            new("the zip data are damaged: they do not match their checksum. Copy or save the file again.", fault);
    }
}
