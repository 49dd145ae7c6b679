using MathNet.Numerics.LinearAlgebra;

namespace Coarsen.Core.Tests.Automatic;

public class SparsifyTests
{
    public static TheoryData<int, int, bool> Graphs => new()
    {
        { 1, 7, false },
        { 2, 61, false },
        { 3, 130, false },
        { 4, 301, true },
    };

    [Theory]
    [MemberData(nameof(Graphs))]
    public void EachRowOfTheJacobiStepIsTheDenseOne(int seed, int rows, bool hasHub)
    {
        (CsrMatrix a, int[] labels) = RandomGraph(seed, rows, hasHub);
        Matrix<double> expected = Step(a) * Dense.Of(a) * Dense.Of(Labels.Indicator(labels, Labels.Count(labels)));
        Matrix<double> actual = Matrix<double>.Build.Dense(rows, expected.ColumnCount);
        var step = new JacobiRows(a, labels, lumps: false);
        foreach (int[] group in Arrays.Identity(rows).Chunk(JacobiRows.Lanes))
        {
            step.Form(group);
            for (int k = 0; k < step.Aggregates.Length; k++)
            {
                if (k % JacobiRows.Lanes < group.Length && step.Aggregates[k] >= 0)
                {
                    actual[group[k % JacobiRows.Lanes], step.Aggregates[k]] += step.Entries[k];
                }
            }

            foreach ((int lane, int row) in group.Index().Where(each => labels[each.Item] >= 0))
            {
                actual[row, labels[row]] += step.Inside[lane];
            }
        }

        Dense.AssertClose(expected, actual, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Graphs))]
    public void TheMatrixIsItsDenseFormula(int seed, int rows, bool hasHub)
    {
        (CsrMatrix a, int[] labels) = RandomGraph(seed, rows, hasHub);
        int count = Labels.Count(labels);
        Matrix<double> plain = Dense.Of(Labels.Indicator(labels, count)), couplings = Dense.Of(a) * plain;
        Matrix<double> p = plain + (Step(a) * couplings);
        Matrix<double> weighted = couplings.MapIndexed((i, other, coupling) =>
        {
            if (labels[i] < 0 || labels[i] == other)
            {
                return 0;
            }

            double lumped = p.Row(i).Where((_, j) => j != labels[i]).Sum(entry => Math.Min(0, entry));
            return coupling * Math.Clamp(p[i, labels[i]] + lumped - Math.Max(0, p[i, other]), 0.3, 1);
        });
        Matrix<double> oneSided = plain.Transpose() * weighted;
        Matrix<double> faces = ((oneSided + oneSided.Transpose()) / 2).PointwiseMinimum(0);
        Vector<double> rowSums = (plain.Transpose() * couplings).RowSums().PointwiseAbs();
        Matrix<double> expected = faces + Matrix<double>.Build.DenseOfDiagonalVector(rowSums - faces.RowSums());

        Matrix<double> actual = Dense.Of(SparsifiedMatrix.Of(a, rows, new() { AggregateOf = labels, Size = count }));
        Dense.AssertClose(expected, actual, 1e-5);
        Assert.Equal(actual, actual.Transpose());
    }

    [Fact]
    public void AutoSparsifiesIsotropicDiffusionAtNoCostInIterations()
    {
        var system = LinearSystem.FromMesh(Mesh.UnitCube(39));
        Preconditioner method = Auto.Create(system);
        Assert.True(method.Describe().Choice!.IsSparsified);
        Assert.Contains("FilteredJacobi |> sparsify", method.Describe().ChosenStages, StringComparison.Ordinal);
        Preconditioner galerkin =
            Multigrid.Create(Space(system).InSinglePrecision(), Cycle.V, Relaxation.FourthKind(2));
        Assert.InRange(method.Solve().Iterations, 1, galerkin.Solve().Iterations + 1);
        Assert.True(method.Describe().Levels[1].NonZeros < galerkin.Describe().Levels[1].NonZeros / 2);
        using (Threads.Use(3))
        {
            Assert.Equal(method.Solve().X, Auto.Create(LinearSystem.FromMesh(Mesh.UnitCube(39))).Solve().X);
        }
    }

    [Fact]
    public void AnUpdateSolvesTheNewSystem()
    {
        var first = LinearSystem.FromMesh(Mesh.UnitSquare(24));
        var varying = new Diffusion { Coefficient = Coefficient.Function(point => 1 + (3 * point.X)) };
        var second = LinearSystem.FromMesh(Mesh.UnitSquare(24), varying);
        Preconditioner updated = Multigrid.TwoGrid(Space(first).Sparsify(), Relaxation.FourthKind(2)).Update(second);
        Solution solution = updated.Solve(null, new SolveOptions { Tolerance = 1e-12 });
        Vector<double> x = Dense.Of(second.GetMatrix()).Solve(Vector<double>.Build.Dense(second.GetRightHandSide()));
        Dense.AssertClose(x, second.GetUnknownRows().Select(row => solution.X[row]), 1e-9);
        Assert.InRange(solution.Iterations, 1, 22);
        Assert.Equal(Space(first).Sparsify().GetCoarseMatrix().NonZeros, updated.Describe().Levels[1].NonZeros);
    }

    [Fact]
    public void AnUpdateToLargeJumpsStaysFast()
    {
        var stripes = Coefficient.Function(point => (int)(7 * point.X) % 2 == 0 ? 1 : 1e6);
        var striped = LinearSystem.FromMesh(Mesh.UnitSquare(80), new Diffusion { Coefficient = stripes });
        CoarseSpace space = Space(LinearSystem.FromMesh(Mesh.UnitSquare(80)));
        int Iterations(CoarseSpace own) =>
            Multigrid.TwoGrid(own, Relaxation.FourthKind(2)).Update(striped).Solve().Iterations;

        Assert.InRange(Iterations(space.Sparsify()), 1, Iterations(space) + 2);
    }

    [Fact]
    public void OtherBasisFunctionsAreRefused()
    {
        var system = LinearSystem.FromMesh(Mesh.UnitSquare(8));
        CsrMatrix even = LinearSystem.FromMesh(Mesh.UnitSquare(9)).GetMatrix();
        var onNodes = LinearSystem.FromMatrix(even, new() { BlockSize = 2 });
        static string Refusal(CoarseSpace space) =>
            Assert.Throws<CoarsenException>(space.Sparsify().GetCoarseMatrix).Message;

        CoarseSpace twice = Space(system).Smooth(ProlongatorSmoother.Chebyshev(1));
        Assert.Contains("FilteredJacobi as the only smoother", Refusal(twice), StringComparison.Ordinal);
        Assert.Contains("one constant on each aggregate", Refusal(Space(onNodes)), StringComparison.Ordinal);
    }

    private static CoarseSpace Space(LinearSystem system) =>
        CoarseSpace.FromAggregates(Aggregates.ByStrength(system, 0.2)).Smooth(ProlongatorSmoother.FilteredJacobi);

    /// <summary>−ωD⁻¹, with the weighted ℓ1 diagonal, but in no row beyond Jacobi's step.</summary>
    private static Matrix<double> Step(CsrMatrix sparse)
    {
        Matrix<double> a = Dense.Of(sparse);
        double L1(int i) => a.Row(i).Select((entry, j) => Math.Abs(entry) * Math.Sqrt(a[i, i] / a[j, j])).Sum();
        return Matrix<double>.Build.Diagonal(a.RowCount, a.RowCount, i => -Math.Min(1.6 / L1(i), 1 / a[i, i]));
    }

    /// <summary>A symmetric matrix with some positive couplings, and aggregates that leave some rows out.</summary>
    private static (CsrMatrix Matrix, int[] Labels) RandomGraph(int seed, int rows, bool hasHub)
    {
        var random = new Random(seed);
        List<(int I, int J, double Value)> entries = [];
        for (int i = 1; i < rows; i++)
        {
            foreach (int j in new[] { random.Next(i), random.Next(i), hasHub ? 0 : i - 1 })
            {
                double weight = random.NextDouble() - 0.15;
                entries.AddRange([(i, j, -weight), (j, i, -weight), (i, i, weight + 0.1), (j, j, weight + 0.1)]);
            }

            entries.Add((i, i, 0.5));
        }

        int[] labels = [.. Enumerable.Range(0, rows).Select(row => row % 11 == 5 ? -1 : random.Next(1 + (rows / 4)))];
        Labels.Compact(labels);
        int[] starts = [.. entries.Select(entry => entry.I)], ends = [.. entries.Select(entry => entry.J)];
        return (CsrMatrix.FromTriplets(rows, rows, starts, ends, [.. entries.Select(entry => entry.Value)]), labels);
    }
}
