using System.Runtime.Intrinsics;

namespace Coarsen.Core;

/// <summary>Compiles the code of <see cref="Auto"/> ahead of the first solve.</summary>
public static class WarmUp
{
    /// <summary>Solves a few small problems in the background. Call it early, while a core is idle.</summary>
    /// <returns>A task that nobody needs to await. It changes no result, and does not keep the process alive.</returns>
    public static Task Start() => Start(1);

    /// <summary>Solves this many problems, and then more until other work needs the cores.</summary>
    internal static Task Start(int problems)
    {
        // The caller's scope would get this work's progress, and count its time.
        using AsyncFlowControl? flow = ExecutionContext.IsFlowSuppressed() ? null : ExecutionContext.SuppressFlow();
        return Task.Factory.StartNew(
            () => Solve(problems), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    private static void Solve(int problems)
    {
        Func<LinearSystem>[] systems =
        [
            () => Springs(side: 96, dimension: 2, reach: 1, isElastic: false),
            () => Springs(side: 18, dimension: 3, reach: 3, isElastic: false),
            () => LinearSystem.FromMesh(Mesh.UnitSquare(96)),
            () => Springs(side: 12, dimension: 3, reach: 2, isElastic: true),
            () => Springs(side: 48, dimension: 2, reach: 2, isElastic: true),
            () => LinearSystem.FromMesh(Mesh.UnitCube(18)),
        ];

        // Its own team leaves the shared one free. Two threads are the fewest that run the parallel code.
        using IDisposable team = Threads.Use(2);
        for (int problem = 0; problem < systems.Length && (problem < problems || !Threads.HasStarted); problem++)
        {
            LinearSystem system = systems[problem]();
            Auto.Create(system).Solve();
            if (problem == 0)
            {
                MultiplyInFixedPoint(system.Pinned);
            }
        }
    }

    /// <summary>Only levels far larger than these take this form.</summary>
    private static void MultiplyInFixedPoint(CsrMatrix a)
    {
        var layout = new SliceLayout(a.Pattern, a.ColumnCount, Vector256<float>.Count);
        FixedPointMatrix.Of(a, a.Scales.Equilibration, layout)?.Apply(new float[a.RowCount], new float[a.RowCount]);
    }

    /// <summary>A lattice with a spring between any two nodes whose squared distance is at most the reach.</summary>
    /// <remarks>One side is tied to the ground. The result is a Laplacian, or the stiffness of a truss.</remarks>
    [MethodImpl(Jit.Hot)]
    private static LinearSystem Springs(int side, int dimension, int reach, bool isElastic)
    {
        int nodes = dimension == 2 ? side * side : side * side * side, block = isElastic ? dimension : 1;
        int[] starts = new int[(nodes * block) + 1];
        List<int> columns = [];
        List<double> values = [];
        Span<double> diagonal = stackalloc double[block];
        for (int row = 0; row < nodes * block; row++)
        {
            int node = row / block, own = 0;
            diagonal.Clear();
            diagonal[row % block] = node < nodes / side ? 1 : 0;
            for (int direction = 0; direction < 27; direction++)
            {
                ReadOnlySpan<int> d = [(direction % 3) - 1, (direction / 3 % 3) - 1, (direction / 9) - 1];
                int x = (node % side) + d[0], y = (node / side % side) + d[1], z = (node / side / side) + d[2];
                int other = x + (side * (y + (side * z)));
                if ((uint)x >= side || (uint)y >= side || (uint)other >= nodes
                    || (d[0] * d[0]) + (d[1] * d[1]) + (d[2] * d[2]) > reach)
                {
                    continue;
                }

                own = other == node ? values.Count : own;
                for (int k = 0; k < block; k++)
                {
                    double stiffness = other == node ? 0 : isElastic ? d[row % block] * d[k] : 1;
                    diagonal[k] += stiffness;
                    columns.Add((other * block) + k);
                    values.Add(-stiffness);
                }
            }

            for (int k = 0; k < block; k++)
            {
                values[own + k] = diagonal[k];
            }

            starts[row + 1] = values.Count;
        }

        return LinearSystem.FromMatrix(
            CsrMatrix.FromCsr(nodes * block, starts, [.. columns], [.. values]),
            new() { BlockSize = block, NearNullspace = isElastic ? RigidBodyModes(side, nodes, block) : [] });
    }

    /// <summary>A translation along each axis, and a rotation in the plane of each pair of axes.</summary>
    private static List<double[]> RigidBodyModes(int side, int nodes, int dimension)
    {
        List<double[]> modes = [];
        int[] strides = [1, side, side * side];
        for (int i = 0; i < dimension; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double[] mode = new double[nodes * dimension];
                for (int node = 0; node < nodes; node++)
                {
                    mode[(node * dimension) + j] = -(node / strides[i] % side);
                    mode[(node * dimension) + i] = i == j ? 1 : node / strides[j] % side;
                }

                modes.Add(mode);
            }
        }

        return modes;
    }
}
