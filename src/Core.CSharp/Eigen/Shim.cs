namespace Coarsen.Core;

internal static class Shim
{
    public static int CountOn(this NullSpace nullSpace, int component) => 1;

    public static void CopyVector(this NullSpace nullSpace, int component, int k, Span<double> values) => values.Fill(1);
}
