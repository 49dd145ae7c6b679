using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace Coarsen.Precompile;

/// <summary>The methods of an assembly that are marked AggressiveOptimization, and that precompile well.</summary>
/// <remarks>
/// The ReadyToRun compiler skips a method with that mark, and the runtime starts one without it in tier 0 or compiles
/// it again later. So the mark is taken off for the compiler and put back in its output. The runtime then keeps the
/// precompiled code, and optimises at once a method that has none or whose code does not suit the processor.
/// </remarks>
internal sealed class Kernels
{
    // The high byte of ImplFlags, which follows the four bytes of the address in a row of MethodDef (ECMA-335
    // II.22.26).
    private const int FlagsColumn = 5;
    private const byte Mark = (int)MethodImplAttributes.AggressiveOptimization >> 8;

    private readonly byte[] assembly;
    private readonly MethodDefinitionHandle[] methods;

    public Kernels(byte[] assembly)
    {
        this.assembly = assembly;
        using var image = new PEReader(new MemoryStream(assembly));
        var calls = new CallGraph(image);
        methods = [.. image.GetMetadataReader().MethodDefinitions.Where(m => calls.IsKernel(m) && !calls.NeedsJit(m))];
    }

    public bool Exist => methods.Length > 0;

    /// <summary>The assembly as the compiler should see it.</summary>
    public byte[] Unmarked() => Toggle([.. assembly]);

    /// <summary>The compiler's output, with the marks put back.</summary>
    public byte[] Marked(byte[] compiled) => Toggle(compiled);

    private byte[] Toggle(byte[] bytes)
    {
        using var image = new PEReader(new MemoryStream(bytes));
        MetadataReader metadata = image.GetMetadataReader();
        int table = image.PEHeaders.MetadataStartOffset + metadata.GetTableMetadataOffset(TableIndex.MethodDef);
        int rowSize = metadata.GetTableRowSize(TableIndex.MethodDef);
        foreach (MethodDefinitionHandle method in methods)
        {
            bytes[table + ((MetadataTokens.GetRowNumber(method) - 1) * rowSize) + FlagsColumn] ^= Mark;
        }

        return bytes;
    }
}
