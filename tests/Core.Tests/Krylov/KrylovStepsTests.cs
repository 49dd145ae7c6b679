using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests;

public class KrylovStepsTests
{
    private static readonly CsrMatrix A = LinearSystem.FromMesh(Mesh.UnitSquare(8)).GetMatrix();

    // It is not symmetric, so the directions need all of the orthogonalisation.
    private static readonly CsrMatrix B = SparseProducts.Add(0.2, A, 0.2, Dense.RandomMatrix(49, 49, 2));

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(6)]
    public void EachStepMinimisesTheErrorOverAllDirectionsSoFar(int steps)
    {
        double[] b = Dense.RandomVector(A.RowCount, steps);
        Matrix<double> a = Dense.Of(A);
        Vector<double> rhs = CreateVector.DenseOfArray(b), x = 0 * rhs;
        List<Vector<double>> directions = [];
        while (directions.Count < steps)
        {
            directions.Add(Dense.Of(B) * (rhs - (a * x)));
            Matrix<double> z = CreateMatrix.DenseOfColumnVectors(directions);
            x = z * (z.Transpose() * a * z).Solve(z.Transpose() * rhs);
        }

        Dense.AssertClose(x, Apply(A, B.Operator, steps, b), 1e-11);
    }

    [Fact]
    public void EachLaneIsIndependentAtAnyScale()
    {
        double[] scales = [1, 0, 1e-300, 1e300, 1e-170, 1e160, -3, 1e-40];
        double[] block = new double[A.RowCount * Multivector.Width], lane = new double[A.RowCount];
        for (int k = 0; k < scales.Length; k++)
        {
            Multivector.Insert<double>([.. Dense.RandomVector(lane.Length, k).Select(v => v * scales[k])], k, 8, block);
        }

        double[] result = Apply(A, B.Operator, 3, block);
        for (int k = 0; k < scales.Length; k++)
        {
            double[] expected =
                [.. Apply(A, B.Operator, 3, Dense.RandomVector(lane.Length, k)).Select(v => v * scales[k])];
            Multivector.Extract<double>(block, k, Multivector.Width, lane);
            Dense.AssertClose(expected, Apply(A, B.Operator, 3, lane), 1e-12);
            Multivector.Extract<double>(result, k, Multivector.Width, lane);
            Dense.AssertClose(expected, lane, 1e-12);
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(8)]
    public void StepsBeyondTheSolutionLeaveItAlone(int cells)
    {
        CsrMatrix a = LinearSystem.FromMesh(Mesh.UnitSquare(cells)).GetMatrix();
        double[] b = Dense.RandomVector(a.RowCount, cells);
        Dense.AssertClose(RefinedSolve.Of(a, b), Apply(a, new Diagonal<double>(a.RowCount, null), 200, b), 1e-12);
    }

    [Fact]
    public void ARankWithoutRowsTakesPart()
    {
        var rows = new CountingRows();
        new KrylovSteps(new EmptyMatrix(), new Diagonal<double>(0, null), 3, rows).Apply([], []);
        Assert.Equal(3, rows.Reductions);
    }

    private static double[] Apply(CsrMatrix a, Operator<double> inverse, int steps, double[] b)
    {
        double[] x = Arrays.Filled(b.Length, double.NaN);
        new KrylovSteps(a.Operator, inverse, steps, RowSpace.Local).Apply(b, x);
        return x;
    }

    private sealed class EmptyMatrix() : MatrixOperator<double>(0, 0)
    {
        public override double Pass(double weight, ReadOnlySpan<double> x, scoped in Update<double> update) => 0;
    }

    /// <summary>Stands in for other ranks, whose directions are A-orthogonal already.</summary>
    private sealed class CountingRows : RowSpace
    {
        public int Reductions { get; private set; }

        public override void CompleteSums(Span<double> sums)
        {
            (sums[^2], sums[^1]) = (sums[^2] + 1, sums[^1] + 1);
            Reductions++;
        }
    }
}
