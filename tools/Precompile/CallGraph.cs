using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace Coarsen.Precompile;

/// <summary>Finds the kernels in which precompiled code would make a call where the JIT emits an instruction.</summary>
/// <remarks>
/// These use generic arithmetic, an operation whose result depends on the processor, such as MultiplyAddEstimate, or
/// Vector512, which is emulated for the baseline. They may do so through any method that the JIT could inline.
/// </remarks>
internal sealed class CallGraph(PEReader image)
{
    private const int LongestInlined = 100; // Bytes of IL, unless the method asks to be inlined.
    private readonly MetadataReader metadata = image.GetMetadataReader();

    public bool IsKernel(MethodDefinitionHandle method) => Has(method, MethodImplAttributes.AggressiveOptimization);

    public bool NeedsJit(MethodDefinitionHandle kernel) => NeedsJit(kernel, [kernel]);

    private bool NeedsJit(MethodDefinitionHandle method, HashSet<MethodDefinitionHandle> seen) =>
        Callees(method).Any(callee => IsSlow(callee)
            || Definitions(callee).Any(inner => IsInlined(inner) && seen.Add(inner) && NeedsJit(inner, seen)));

    private bool Has(MethodDefinitionHandle method, MethodImplAttributes flag) =>
        metadata.GetMethodDefinition(method).ImplAttributes.HasFlag(flag);

    private bool IsInlined(MethodDefinitionHandle method) => Has(method, MethodImplAttributes.AggressiveInlining)
        || (!IsKernel(method) && Body(method).Length <= LongestInlined);

    private byte[] Body(MethodDefinitionHandle method)
    {
        int address = metadata.GetMethodDefinition(method).RelativeVirtualAddress;
        return address == 0 ? [] : image.GetMethodBody(address).GetILBytes()!;
    }

    /// <summary>
    /// Whatever reads like a call. An operand that does so by chance can only leave a kernel to the JIT.
    /// </summary>
    private IEnumerable<EntityHandle> Callees(MethodDefinitionHandle method)
    {
        byte[] code = Body(method);
        for (int i = 0; i + 4 < code.Length; i++)
        {
            var table = (TableIndex)code[i + 4];
            int row = code[i + 1] | (code[i + 2] << 8) | (code[i + 3] << 16);
            if ((ILOpCode)code[i] is ILOpCode.Call or ILOpCode.Callvirt or ILOpCode.Newobj
                && table is TableIndex.MethodDef or TableIndex.MemberRef or TableIndex.MethodSpec
                && row >= 1 && row <= metadata.GetTableRowCount(table))
            {
                EntityHandle callee = MetadataTokens.EntityHandle(table, row);
                yield return table == TableIndex.MethodSpec
                    ? metadata.GetMethodSpecification((MethodSpecificationHandle)callee).Method
                    : callee;
            }
        }
    }

    private bool IsSlow(EntityHandle callee)
    {
        if (callee.Kind != HandleKind.MemberReference || Owner(callee) is not { Kind: HandleKind.TypeReference } owner)
        {
            return false;
        }

        TypeReference type = metadata.GetTypeReference((TypeReferenceHandle)owner);
        string name = metadata.GetString(metadata.GetMemberReference((MemberReferenceHandle)callee).Name);
        string typeName = metadata.GetString(type.Name);
        return (metadata.StringComparer.Equals(type.Namespace, "System.Numerics") && typeName.StartsWith('I'))
            || typeName.StartsWith("Vector512", StringComparison.Ordinal)
            || name.EndsWith("Estimate", StringComparison.Ordinal)
            || name.EndsWith("Native", StringComparison.Ordinal);
    }

    /// <summary>The methods of this assembly that a call may mean: in a generic type, all of that name.</summary>
    private IEnumerable<MethodDefinitionHandle> Definitions(EntityHandle callee)
    {
        if (callee.Kind == HandleKind.MethodDefinition)
        {
            return [(MethodDefinitionHandle)callee];
        }

        string name = metadata.GetString(metadata.GetMemberReference((MemberReferenceHandle)callee).Name);
        return Owner(callee) is { Kind: HandleKind.TypeDefinition } owner
            ? metadata.GetTypeDefinition((TypeDefinitionHandle)owner).GetMethods()
                .Where(method => metadata.StringComparer.Equals(metadata.GetMethodDefinition(method).Name, name))
            : [];
    }

    /// <summary>The type that declares a member, without its type arguments.</summary>
    private EntityHandle Owner(EntityHandle member)
    {
        EntityHandle owner = metadata.GetMemberReference((MemberReferenceHandle)member).Parent;
        if (owner.Kind != HandleKind.TypeSpecification)
        {
            return owner;
        }

        BlobReader type =
            metadata.GetBlobReader(metadata.GetTypeSpecification((TypeSpecificationHandle)owner).Signature);
        return type.ReadSignatureTypeCode() == SignatureTypeCode.GenericTypeInstance
            && type.ReadSignatureTypeCode() == SignatureTypeCode.TypeHandle
                ? type.ReadTypeHandle()
                : owner;
    }
}
