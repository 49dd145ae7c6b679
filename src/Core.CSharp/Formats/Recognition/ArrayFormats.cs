using System.Buffers.Binary;
using System.Text;

namespace Coarsen.Core;

/// <summary>The rows of <see cref="FormatTable"/> for the arrays of NumPy, SciPy, MATLAB, Octave and PETSc.</summary>
internal static class ArrayFormats
{
    private const string SaveV7 = "In MATLAB or Octave, save it again with: save('A.mat', 'A', '-v7').";

    public static KnownFormat Octave { get; } = Row("in Octave's text format", "Octave text", OctaveReader.Read) with
    {
        Test = OctaveReader.Recognizes,
    };

    public static KnownFormat[] Binary => field ??=
    [
        Row("a .npz archive of SciPy or NumPy", "SciPy or NumPy .npz", NpzReader.Read) with
        {
            Choice = FileFormat.Npz,
            Test = head => head.Begins(ZipMembers.Signature) && !ForeignFormats.IsZippedSpreadsheet(head),
            Extensions = [".npz"],
        },
        Row("a NumPy array (.npy)", "NumPy .npy", NpyReader.Read) with
        {
            Choice = FileFormat.Npy,
            Signatures = [NpyReader.Signature],
            Extensions = [".npy"],
            HasVariables = false,
        },
        Unread("a MATLAB 7.3 .mat file, in the HDF5 format") with
        {
            Signatures = ["MATLAB 7.3 MAT"],
            Test = head => head.Begins("MATLAB") && (head.Holds("\0\u0002IM") || head.Holds("\u0002\0MI")),
        },
        Unread("a MATLAB .mat file of version 4") with { Test = IsMatlab4 },
        Unread("in Octave's own binary format") with { Signatures = ["Octave-1-"] },
        Row("a MATLAB .mat file", "MATLAB 5", MatlabReader.Read) with
        {
            Choice = FileFormat.Matlab,
            Signatures = ["MATLAB 5.0 MAT"],
            Test = head => MatlabReader.HasHeader(head.Bytes),
            Extensions = [".mat"],
        },
        Row("a binary PETSc matrix or vector", "PETSc binary", PetscReader.Read) with
        {
            Choice = FileFormat.Petsc,
            Signatures = PetscReader.Signatures,
        },
    ];

    private static KnownFormat Row(string description, string name, Func<Source, ArrayRequest, StoredArray> read) =>
        new(description)
        {
            Read = (source, options) => InputFile.Of(read(source, new(ArrayUse.Matrix, options)), name, options),
            ReadArray = read,
            HasVariables = true,
        };

    private static KnownFormat Unread(string description) =>
        new(description) { Advice = SaveV7, VectorAdvice = SaveV7 };

    /// <summary>Five integers: the type as decimal digits, two sizes, a flag, and the length of the name.</summary>
    private static bool IsMatlab4(FileHead head)
    {
        byte[] bytes = Encoding.Latin1.GetBytes(head.Bytes);
        bool Fits(bool bigEndian)
        {
            int Word(int k) => bigEndian
                ? BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(4 * k))
                : BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(4 * k));
            return Word(0) - (bigEndian ? 1000 : 0) is >= 0 and <= 52 && Word(0) % 10 <= 2 && Word(3) is 0 or 1
                && char.IsAsciiLetter((char)bytes[20]) && bytes.AsSpan(20).IndexOf((byte)0) == Word(4) - 1;
        }

        return bytes.Length > 21 && (Fits(bigEndian: false) || Fits(bigEndian: true));
    }
}
