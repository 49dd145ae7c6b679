using Coarsen.Core.Tests.Methods;
using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Automatic;

public class RotationTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void TheEdgeFormsEqualPlainLoops(int d)
    {
        var level = (WholeMatrix)Clamped(d == 2 ? Mesh.UnitSquare(7) : Mesh.UnitCube(4), new()).Level;
        Matrix<double> a = Dense.Of(level.Local);
        double[] x = Dense.RandomVector(a.RowCount, 3), sx = new double[x.Length], lx = new double[x.Length];
        double[] s = new double[x.Length], l = new double[x.Length];
        double Trace(int row, int column) => a.SubMatrix(row, d, column, d).Trace();
        int[] firsts = [.. Enumerable.Range(0, x.Length / d).Select(node => d * node)];
        bool[] isSupported = [.. firsts.Select(i => firsts.Sum(j => Trace(i, j)) > 0.05 * Trace(i, i))];
        Assert.Contains(true, isSupported);
        for (int i = 0; i < x.Length; i++)
        {
            for (int j = 0, own = i - (i % d); j < x.Length; j++)
            {
                int other = j - (j % d);
                s[i] += 0.5 * (a[i, j] + a[own + (j % d), other + (i % d)]) * (x[j] - x[own + (j % d)]);
                double weight = isSupported[i / d] && isSupported[j / d]
                    ? Math.Min(Trace(own, other), -a.SubMatrix(own, d, other, d).FrobeniusNorm())
                    : Trace(own, other);
                l[i] += j % d == i % d ? weight * (x[j] - x[i]) : 0;
            }
        }

        new EdgeForms(level.Blocks!).Apply(x, sx, lx);
        Dense.AssertClose(s, sx, 1e-13);
        Dense.AssertClose(l, lx, 1e-13);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void TheModesThatAreFoundHoldTheTrueOnesAndSolveAsFast(int d)
    {
        Mesh mesh = d == 2 ? Mesh.UnitSquare(40) : Mesh.UnitCube(11);
        LinearSystem found = Clamped(mesh, new() { FindRotations = true });
        LinearSystem told = Clamped(mesh, new() { NearNullspace = Models.RigidModes(mesh) });
        Matrix<double> q = Matrix<double>.Build.DenseOfColumnArrays(found.NearNullspace!.Vectors());
        Assert.Equal(d * (d + 1) / 2, q.ColumnCount);
        foreach (Vector<double> mode in told.NearNullspace!.Vectors().Select(Vector<double>.Build.DenseOfArray))
        {
            Assert.InRange((mode - (q * q.Solve(mode))).L2Norm() / mode.L2Norm(), 0, 0.1);
        }

        Preconditioner method = Auto.Create(found);
        Assert.InRange(Models.Iterations(method) - Models.Iterations(Auto.Create(told)), -2, 2);
        Dense.AssertClose(Preconditioner.Direct(told).Solve().X, method.Solve().X, 1e-6);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.8)]
    public void AMatrixThatIsNotElasticKeepsItsTranslations(double mixed)
    {
        Matrix<double> laplacian = Dense.Of(LinearSystem.FromMesh(Mesh.UnitSquare(10)).GetMatrix());
        Matrix<double> coupling = Matrix<double>.Build.DenseOfArray(new[,] { { 1, mixed }, { mixed, 1 } });
        (int, int, double)[] entries = [.. laplacian.KroneckerProduct(coupling).EnumerateIndexed()];
        int size = 2 * laplacian.RowCount;
        var a = CsrMatrix.FromTriplets(
            size,
            size,
            [.. entries.Select(entry => entry.Item1)],
            [.. entries.Select(entry => entry.Item2)],
            [.. entries.Select(entry => entry.Item3)]);
        var system = LinearSystem.FromMatrix(a, new() { BlockSize = 2, FindRotations = true });
        Assert.Equal(2, system.NearNullspace!.Count);
        Assert.Contains("No rotations were found", Assert.Single(system.Notices), StringComparison.Ordinal);
        var refusal = Assert.Throws<CoarsenException>(() => LinearSystem.FromMatrix(a, new() { FindRotations = true }));
        Assert.Contains("block size of 2 or 3", refusal.Message, StringComparison.Ordinal);
    }

    private static LinearSystem Clamped(Mesh mesh, SystemOptions options)
    {
        int d = mesh.Dimension, size = d * mesh.NodeCount;
        return LinearSystem.FromElements(size, Models.ElasticElements(mesh), options with
        {
            BlockSize = d,
            FixedRows = [.. Enumerable.Range(0, size).Where(row => mesh.Coordinates[3 * (row / d)] < 1e-9)],
        });
    }
}
