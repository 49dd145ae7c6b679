using MathNet.Numerics.LinearAlgebra;
using static Coarsen.Core.Tests.Methods.DenseModel;

namespace Coarsen.Core.Tests.Methods;

public sealed class LdlTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(60, 0)]
    [InlineData(150, 0.02)]
    [InlineData(90, 1)]
    [InlineData(330, 0.3)]
    public void FactorsInvertAloneAndInBundles(int size, double density)
    {
        CsrMatrix[] matrices = [.. Enumerable.Range(0, BatchedLdl.Size).Select(lane => Dominant(size, density, (ulong)lane))];
        var structure = new Supernodes(matrices[0]);
        double[] b = new double[BatchedLdl.Size * size], together = new double[b.Length], alone = new double[size];
        new SeededRandom(5).Fill(b);
        new BatchedLdl(structure, lane => new LdlFactor(matrices[lane], structure)).Apply(b, together);
        Assert.All(matrices, (a, lane) =>
        {
            Matrix<double> Lane(double[] block) => Matrix<double>.Build.Dense(size, 1, (i, _) => block[(i * BatchedLdl.Size) + lane]);
            new LdlFactor(a, structure).Apply(Lane(b).ToColumnMajorArray(), alone);
            AssertClose(Lane(b), Dense(a) * Matrix<double>.Build.Dense(size, 1, alone), 1e-13);
            AssertClose(Lane(b), Dense(a) * Lane(together), 1e-13);
        });
    }

    [Fact]
    public void NegativePivotsCountTheEigenvaluesBelowAShift()
    {
        CsrMatrix a = Dominant(120, 0.04, 1);
        var structure = new Supernodes(a);
        double[] values = Eigenpairs(Dense(a), Identity(120)).Values;
        Assert.All(Enumerable.Range(1, 119), count => Assert.Equal(count, LowModes.CountBelow(a, structure, (values[count - 1] + values[count]) / 2)));
    }

    [Fact]
    public void ASingularMatrixIsSolvedOnItsRangeAndAnIndefiniteOneRefused()
    {
        CsrMatrix a = LinearSystem.FromGraph(Models.ScaleFree(50, 2)).GetMatrix();
        double[] b = [1, .. new double[48], -1], x = new double[50], product = new double[50];
        LdlFactor.OfSemidefinite(a, new Supernodes(a))!.Apply(b, x);
        a.Multiply(x, product);
        Assert.Equal(b, product, (p, q) => Math.Abs(p - q) < 1e-9);

        CsrMatrix indefinite = SparseProducts.Add(1, a, -1e-6, Diagonals.ToMatrix(Diagonals.Of(a)));
        Assert.Null(LdlFactor.OfSemidefinite(indefinite, new Supernodes(indefinite)));
    }

    /// <summary>A diagonally dominant matrix whose values, but not its pattern, depend on the seed.</summary>
    private static CsrMatrix Dominant(int size, double density, ulong seed)
    {
        SeededRandom pattern = new(99), values = new(seed);
        List<(int Row, int Column, double Value)> entries = [];
        for (int i = 0; i < size; i++)
        {
            entries.Add((i, i, 1 + values.NextDouble()));
            foreach (int j in Enumerable.Range(0, i).Where(_ => pattern.NextDouble() < density))
            {
                double value = values.NextDouble() - 0.5;
                entries.AddRange([(i, j, value), (j, i, value), (i, i, Math.Abs(value)), (j, j, Math.Abs(value))]);
            }
        }

        return CsrMatrix.FromTriplets(size, size, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Value)]);
    }
}
