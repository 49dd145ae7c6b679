namespace Coarsen.Core;

/// <summary>One side of a dense block, as a type, so that the compiler makes a kernel for each shape.</summary>
internal interface IBlockSize
{
    static abstract int Value { get; }
}

/// <summary>Work whose code depends on the two sides of a block.</summary>
internal interface IBlockWork
{
    void Run<TRows, TColumns>()
        where TRows : struct, IBlockSize
        where TColumns : struct, IBlockSize;
}

/// <summary>Turns the sides 2, 3 and 6 into types.</summary>
internal static class BlockSizes
{
    [MethodImpl(Jit.Hot)]
    public static void Dispatch<TWork>(int rows, int columns, TWork work)
        where TWork : IBlockWork, allows ref struct
    {
        switch (rows)
        {
            case 2:
                Dispatch<TWork, Two>(columns, work);
                break;
            case 3:
                Dispatch<TWork, Three>(columns, work);
                break;
            default:
                Dispatch<TWork, Six>(columns, work);
                break;
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Dispatch<TWork, TRows>(int columns, TWork work)
        where TWork : IBlockWork, allows ref struct
        where TRows : struct, IBlockSize
    {
        switch (columns)
        {
            case 2:
                work.Run<TRows, Two>();
                break;
            case 3:
                work.Run<TRows, Three>();
                break;
            default:
                work.Run<TRows, Six>();
                break;
        }
    }

    private readonly struct Two : IBlockSize
    {
        public static int Value => 2;
    }

    private readonly struct Three : IBlockSize
    {
        public static int Value => 3;
    }

    private readonly struct Six : IBlockSize
    {
        public static int Value => 6;
    }
}
