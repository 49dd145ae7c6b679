namespace Coarsen.Core;

/// <summary>Compilation hints for the numerical loops.</summary>
internal static class Jit
{
    /// <summary>Optimised from the first call. A host such as F# Interactive would start it as slow tier-0 code.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>A small helper of a hot loop.</summary>
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
}
