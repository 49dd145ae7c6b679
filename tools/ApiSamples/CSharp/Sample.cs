// A library before and after a change. .ci/api must report every name that begins with "Breaks", and no other.
namespace Coarsen.Sample;

#if BEFORE
public class BreaksByRemovedType;

public class BreaksBySealing;

public interface IShape
{
    int KeptSides { get; }
}

public abstract class Shape
{
    public static int KeptWithDefault(int count = 1) => count;

    public static int BreaksByRemovedMember() => 0;

    public static int BreaksByRenamedParameter(int count) => count;

    public static int BreaksByOptionalParameter(int count) => count;

    public static int BreaksByLostDefault(int count = 1) => count;

    public static int BreaksByChangedDefault(int count = 1) => count;

    public static int BreaksByLostParams(params int[] counts) => counts.Length;

    public static int BreaksByReturnType() => 0;
}

public sealed record Options
{
    public int KeptSize { get; init; }

    public int BreaksByLostSetter { get; init; }
}

public sealed record Settings;

public enum Kind
{
    KeptFirst = 0,
    BreaksByRenumbering = 1,
}
#else
public sealed class BreaksBySealing;

public class KeptNewType;

public interface IShape
{
    int KeptSides { get; }

    int BreaksByInterfaceMember { get; }
}

public abstract class Shape
{
    public static int KeptWithDefault(int count = 1) => count;

    public static int KeptNewMethod(int count = 1) => count;

    public static int BreaksByRenamedParameter(int number) => number;

    public static int BreaksByOptionalParameter(int count, int more = 0) => count + more;

    public static int BreaksByLostDefault(int count) => count;

    public static int BreaksByChangedDefault(int count = 2) => count;

    public static int BreaksByLostParams(int[] counts) => counts.Length;

    public static long BreaksByReturnType() => 0;

    public abstract int BreaksByAbstractMember();
}

public sealed record Options
{
    public int KeptSize { get => Math.Max(field, 0); init; }

    public int KeptNewProperty { get; init; }

    public int BreaksByLostSetter { get; }
}

public sealed record Settings
{
    public required int BreaksByRequiredMember { get; init; }
}

public enum Kind
{
    KeptFirst = 0,
    BreaksByRenumbering = 2,
    KeptNewValue = 3,
}
#endif
