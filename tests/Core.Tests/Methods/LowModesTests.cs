using MathNet.Numerics.LinearAlgebra;
using static Coarsen.Core.Tests.Methods.DenseModel;

namespace Coarsen.Core.Tests.Methods;

public sealed class LowModesTests
{
    [Theory]
    [InlineData(1, 200, 1, 0.02)]
    [InlineData(3, 6, 1e-6, 0.003)]
    [InlineData(12, 16, 1e-6, 0.003)]
    [InlineData(12, 16, 1e-12, 0.003)]
    [InlineData(12, 16, 0, 0.003)]
    [InlineData(9, 25, 1e-6, 0.05)]
    [InlineData(2, 50, 1e-3, 0.7)]
    public void NoEigenvalueOfAClusterIsMissed(int islands, int size, double link, double threshold)
    {
        CsrMatrix a = Islands(islands, size, link);
        double[] expected = Eigenpairs(Dense(a), Identity(a.RowCount)).Values;
        var modes = LowModes.Of(a, threshold, 1, int.MaxValue);
        Assert.Equal(expected.Count(value => value <= threshold), modes.Count);
        AssertLowest(a, expected, modes);
    }

    [Theory]
    [InlineData(0.003, 1, 3, 3)]
    [InlineData(0.003, 11, 11, 11)]
    [InlineData(0.9, 1, 10, 10)]
    [InlineData(1e-9, 500, 500, 160)]
    public void BoundsOnTheCountKeepTheLowest(double threshold, int fewest, int most, int count)
    {
        CsrMatrix a = Islands(8, 20, 1e-6);
        var modes = LowModes.Of(a, threshold, fewest, most);
        Assert.Equal(count, modes.Count);
        AssertLowest(a, Eigenpairs(Dense(a), Identity(a.RowCount)).Values, modes);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(40)]
    public void AThresholdBelowRoundingKeepsTheNullspace(int size) => Assert.Equal(5, LowModes.Of(Islands(5, size, 0), 1e-20, 1, int.MaxValue).Count);

    [Fact]
    public void ACapFarBelowTheThresholdNeedsNoDenseSolver()
    {
        const int side = 70;
        CsrMatrix laplacian = LinearSystem.FromMesh(Mesh.UnitSquare(side)).GetMatrix();
        static double Value(int i, int j) => (Math.Pow(Math.Sin(i * Math.PI / (2 * side)), 2) + Math.Pow(Math.Sin(j * Math.PI / (2 * side)), 2)) / 2;
        var modes = LowModes.Of(LocalBasis.Scaled(laplacian, LocalScaling.Diagonal).Scaled, 1.7, 1, 3);
        Assert.Equal([2 * Value(1, 1), 2 * Value(1, 2), 2 * Value(2, 1)], modes.Values[..3], (p, q) => Math.Abs(p - q) < 1e-12);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(40)]
    public void AnIndefiniteMatrixIsRefused(int size)
    {
        CsrMatrix a = Islands(2, size, 1);
        Models.AssertRefused(() => LowModes.Of(SparseProducts.Add(1, a, -0.1, Diagonals.ToMatrix(Diagonals.Of(a))), 0.003, 1, 5), "not positive semidefinite");
    }

    /// <summary>The scaled Laplacian of equal islands in a ring of weak links, whose eigenvalues come in clusters and exact pairs.</summary>
    private static CsrMatrix Islands(int islands, int size, double link)
    {
        (int From, int To, double Weight)[] edges = [.. Enumerable.Range(0, islands * size)
            .SelectMany(v => new[] { (v, (v + 1) % (islands * size), v % size == size - 1 ? link : 1), (v, v + 4, (v % size) + 4 < size ? 1.0 : 0) })
            .Where(edge => edge.Item3 > 0)];
        var graph = Graph.FromEdges(islands * size, [.. edges.Select(e => e.From)], [.. edges.Select(e => e.To)], [.. edges.Select(e => e.Weight)]);
        return LocalBasis.Scaled(LinearSystem.FromGraph(graph).GetMatrix(), LocalScaling.WeightedL1).Scaled;
    }

    private static void AssertLowest(CsrMatrix a, double[] expected, LowModes modes)
    {
        Matrix<double> q = Matrix<double>.Build.Dense(a.RowCount, modes.Count, modes.Vectors);
        Assert.Equal(expected[..modes.Count], modes.Values[..modes.Count], (p, r) => Math.Abs(p - r) < 1e-11);
        AssertClose(Identity(modes.Count), q.TransposeThisAndMultiply(q));
        Assert.InRange(((Dense(a) * q) - (q * Diagonal(expected[..modes.Count]))).FrobeniusNorm(), 0, 1e-10);
        double next = modes.Count < expected.Length ? expected[modes.Count] : double.PositiveInfinity;
        Assert.InRange(modes.FirstRejected, 0.999 * next, 1.001 * next);
    }
}
