using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace Coarsen.Precompile;

/// <summary>Lets the generic functions of F# modules be precompiled.</summary>
internal static class StaticClasses
{
    // The third byte of Flags, the first column of TypeDef (ECMA-335 II.22.37).
    private const int FlagsColumn = 2;
    private const byte BeforeFieldInit = (int)TypeAttributes.BeforeFieldInit >> 16;

    /// <summary>Sets BeforeFieldInit on each type without a static constructor, where the flag means nothing.</summary>
    /// <remarks>The compiler gives up on the shared generic methods of a type that lacks it.</remarks>
    public static byte[] WithoutInitializationChecks(byte[] assembly)
    {
        using var image = new PEReader(new MemoryStream(assembly));
        MetadataReader metadata = image.GetMetadataReader();
        int table = image.PEHeaders.MetadataStartOffset + metadata.GetTableMetadataOffset(TableIndex.TypeDef);
        int rowSize = metadata.GetTableRowSize(TableIndex.TypeDef);
        foreach (TypeDefinitionHandle type in metadata.TypeDefinitions.Skip(1))
        {
            if (!metadata.GetTypeDefinition(type).GetMethods()
                .Any(method => metadata.StringComparer.Equals(metadata.GetMethodDefinition(method).Name, ".cctor")))
            {
                assembly[table + ((MetadataTokens.GetRowNumber(type) - 1) * rowSize) + FlagsColumn] |= BeforeFieldInit;
            }
        }

        return assembly;
    }
}
