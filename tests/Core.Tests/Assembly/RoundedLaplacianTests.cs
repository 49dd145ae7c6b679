using System.Globalization;
using Coarsen.Core.Tests.Methods;

namespace Coarsen.Core.Tests;

/// <summary>
/// Neumann matrices that were saved with few digits are singular, and matrices with a true shift are not.
/// </summary>
public sealed class RoundedLaplacianTests
{
    private const int Side = 18;

    /// <summary>
    /// A .NET format, after "single" if the value is a float32 first; and the error that it may leave in x.
    /// </summary>
    public static TheoryData<string, double> Formats => new()
    {
        { "single", 1e-6 }, { "single R", 1e-6 }, { "single G9", 1e-6 }, { "single E15", 1e-6 }, { "single G6", 1e-4 },
        { "G6", 1e-4 }, { "G7", 1e-5 }, { "G8", 1e-6 }, { "G10", 1e-6 }, { "G12", 1e-6 }, { "G14", 1e-6 },
        { "F6", 1e-4 }, { "F10", 1e-6 },
    };

    [Theory]
    [MemberData(nameof(Formats))]
    public void ARoundedNeumannMatrixHasTheZeroMeanSolution(string format, double error)
    {
        double[] units = format[0] == 'F' ? [1] : [1, 3.3e-11, 7.7e8];
        foreach (Entry[] exact in units.SelectMany(NeumannMatrices))
        {
            double[] truth = Networks.ZeroMean(Dense.RandomVector(Side * Side, 1));
            double[] b = Dense.Multiply(Networks.Matrix(exact), truth);
            CsrMatrix saved = Saved(exact, format);
            var system = LinearSystem.FromMatrix(saved);
            Preconditioner method = Auto.Create(system);
            Solution solution =
                method.Solve([.. b.Select(value => Saved(value, format[0] == 'F' ? "R" : format))], Projecting);
            Assert.Equal(SolveStatus.Converged, solution.Status);
            Dense.AssertClose(truth, solution.X, 10 * error);
            Dense.AssertClose(truth, method.Solve(b, new SolveOptions { Tolerance = 1e-10 }).X, error);
            Assert.Equal(new double[b.Length], method.Solve(null, Projecting).X);
            Assert.Contains("must sum to zero", Assert.Throws<CoarsenException>(() => method.Solve()).Message);

            // Some of these sums are still zero after rounding, and need no notice.
            bool exactSums = Enumerable.Range(0, b.Length).All(row => RowSums.IsZero(saved.ValuesOf(row)));
            Assert.Equal(exactSums ? 0 : 1, system.Notices.Count(notice => notice.Contains("taken as singular")));
        }
    }

    [Theory]
    [MemberData(nameof(SamplePreconditioners.Names), MemberType = typeof(SamplePreconditioners))]
    public void EveryMethodSolvesItWithALoadThatWasRoundedToo(string name)
    {
        Entry[] exact = NeumannMatrices(1).Last();
        double[] truth = Networks.ZeroMean(Dense.RandomVector(Side * Side, 2));
        double[] b = [.. Dense.Multiply(Networks.Matrix(exact), truth).Select(value => Saved(value, "G6"))];
        Solution solution = SamplePreconditioners.Create(name, LinearSystem.FromMatrix(Saved(exact, "G6"))).Solve(b);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Dense.AssertClose(truth, solution.X, 1e-3);
    }

    [Theory]
    [InlineData("G4")]
    [InlineData("G5")]
    public void EvenFewerDigitsAreRecognisedWhereTheRowSumsHaveBothSigns(string format) =>
        Assert.NotNull(LinearSystem.FromMatrix(Saved(NeumannMatrices(1).Last(), format)).NullSpace);

    [Theory]
    [InlineData("single", 1e-5)]
    [InlineData("G6", 1e-4)]
    [InlineData("F6", 1e-5)]
    [InlineData("G10", 1e-8)]
    [InlineData("G14", 1e-12)]
    [InlineData("R", 1e-12)]
    public void AShiftAboveTheRoundingIsKept(string format, double shift)
    {
        foreach (Entry[] exact in NeumannMatrices(1))
        {
            AssertKept(
                Saved(exact.Select(e => e with { Value = e.Value * (e.Row == e.Column ? 1 + shift : 1) }), format));
            AssertKept(Saved(exact.Select(e => e with { Value = e.Value * (e is (9, 9, _) ? 1 + shift : 1) }), format));
        }
    }

    [Theory]
    [InlineData(1, 1e-3)]
    [InlineData(1, 1e-6)]
    [InlineData(1, 1e-11)]
    [InlineData(0.1, 1e-8)]
    [InlineData(2.5, 1e-5)]
    [InlineData(1e6, 1)]
    [InlineData(12345, 1)]
    [InlineData(100001, 1)]
    [InlineData(1.2345, 1e-4)]
    [InlineData(12.345, 1e-4)]
    [InlineData(0.0009765625, 1e-10)]
    public void AShiftInTheLastDigitOfExactWeightsIsKept(double weight, double shift) => AssertKept(Saved(
        Networks.Laplacian(Networks.Grid(Side), (_, _) => weight)
            .Select(e => e with { Value = e.Value + (e.Row == e.Column ? shift : 0) }),
        "G13"));

    [Fact]
    public void LongIntegerWeightsKeepATieOfOne()
    {
        var random = new Random(1);
        Entry[] laplacian = Networks.Laplacian(Networks.Grid(Side), (_, _) => random.Next(1_000_000, 2_000_000));
        AssertKept(Networks.Matrix([.. laplacian, (5, 5, 1)]));
        AssertKept(Networks.Matrix([.. laplacian, .. Enumerable.Range(0, Side * Side).Select(row => (row, row, 1.0))]));
    }

    [Theory]
    [InlineData(12345, 1)]
    [InlineData(123.456, 0.001)]
    public void AnAnisotropicMatrixKeepsTheTiesToItsDirichletSides(double strong, double weak)
    {
        Entry[] laplacian = Networks.Laplacian(Networks.Grid(Side), (i, j) => j == i + 1 ? strong : weak);
        AssertKept(Saved([.. laplacian, .. Enumerable.Range(0, Side).Select(row => (row, row, weak))], "G13"));
    }

    [Theory]
    [InlineData(1.1)]
    [InlineData(0.1)]
    [InlineData(0.001)]
    [InlineData(8.854e-12)]
    public void AShortWeightThatWasPrintedFromSinglePrecisionIsRecognised(double weight) => Assert.NotNull(
        LinearSystem.FromMatrix(
            Saved(Networks.Laplacian(Networks.Grid(Side), (_, _) => weight), "single E7")).NullSpace);

    [Fact]
    public void ASmallDefiniteBlockBesideARoundedOneIsKept()
    {
        IEnumerable<Entry> small = Networks.Laplacian(Networks.Path(4), (_, _) => 1e-9)
            .Select(e => (e.Row + 16, e.Column + 16, e.Value + (e.Row == e.Column ? 1e-9 : 0)));
        CsrMatrix a = Saved([.. Networks.Laplacian(Networks.Grid(4), (_, _) => 1 / 3.0), .. small], "G6");
        Assert.Equal(16, LinearSystem.FromMatrix(a).NullSpace!.Members.Items.Length);
    }

    [Fact]
    public void EntriesThatAreDeclaredExactAreKept()
    {
        CsrMatrix a = Saved(Networks.Laplacian(Networks.Grid(5), (_, _) => 1 / 7.0), "G6");
        Assert.Single(LinearSystem.FromMatrix(a).Notices);
        var system = LinearSystem.FromMatrix(a, new SystemOptions { ExactEntries = true });
        Assert.Empty(system.Notices);
        Dense.AssertClose(RefinedSolve.Of(a, Arrays.Filled(25, 1.0)), Auto.Create(system).Solve().X, 1e-6);
    }

    [Fact]
    public void OnlyTheFloatingComponentIsChanged()
    {
        Entry[] floating = Networks.Laplacian(Networks.Grid(4), (_, _) => 1 / 3.0);
        CsrMatrix a =
            Saved([.. floating, .. floating.Select(e => (e.Row + 16, e.Column + 16, e.Value)), (31, 31, 1)], "G6");
        CsrMatrix taken = LinearSystem.FromMatrix(a).GetMatrix();
        Assert.All(Enumerable.Range(0, 16), row => Assert.Equal(0, taken.ValuesOf(row).ToArray().Sum(), 1e-15));
        Assert.All(Enumerable.Range(16, 16), row => Assert.Equal(a[row, row], taken[row, row]));
    }

    [Fact]
    public void AMatrixThatWasAssembledInSinglePrecisionIsSingular()
    {
        var random = new Random(3);
        Func<float>[] weights = [() => 0.1f * random.Next(1, 9), () => 0.5f + random.NextSingle()];
        foreach (Func<float> weight in weights)
        {
            Entry[] couplings =
                [.. Networks.Laplacian(Networks.Grid(Side), (_, _) => weight()).Where(e => e.Row != e.Column)];
            IEnumerable<Entry> diagonal = couplings.GroupBy(e => e.Row)
                .Select(row => (row.Key, row.Key, (double)row.Aggregate(0f, (sum, e) => sum - (float)e.Value)));
            Assert.All(["R", "single R"], format =>
                Assert.Contains("singular",
                    Assert.Single(LinearSystem.FromMatrix(Saved([.. couplings, .. diagonal], format)).Notices)));
        }
    }

    [Theory]
    [InlineData("single", 1e-4)]
    [InlineData("G8", 1e-5)]
    public void ARoundedFreeBodyWithItsModesHasNoRigidMotion(string format, double error)
    {
        Mesh mesh = SampleMeshes.Create("triangles", 10, jitter: 0.3);
        var options = new SystemOptions { BlockSize = 2, NearNullspace = Models.RigidModes(mesh, 0) };
        var exact = LinearSystem.FromElements(2 * mesh.NodeCount, Models.ElasticElements(mesh), options);
        double[] b = Dense.RandomVector(exact.Size, 1);
        Solution solution = Auto.Create(
            LinearSystem.FromMatrix(Saved(Dense.Entries(exact.GetMatrix()), format), options)).Solve(b, Projecting);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Dense.AssertClose(Auto.Create(exact).Solve(b, Projecting).X, solution.X, error);
    }

    private static SolveOptions Projecting => new() { ProjectRightHandSide = true };

    private static IEnumerable<Entry[]> NeumannMatrices(double unit)
    {
        var random = new Random(5);
        Func<double>[] weights = [() => 1 / 3.0, () => 1 / 7.0, () => Math.PI, () => 0.5 + (1.5 * random.NextDouble())];
        var insulated = new Diffusion { Neumann = [new(Boundary.Whole, _ => 0)] };
        CsrMatrix elements =
            LinearSystem.FromMesh(SampleMeshes.Create("triangles", Side - 1, jitter: 0.3), insulated).GetMatrix();
        return weights.Select(weight => Networks.Laplacian(Networks.Grid(Side), (_, _) => unit * weight()))
            .Prepend([.. Dense.Entries(elements).Select(e => e with { Value = unit * e.Value })]);
    }

    private static void AssertKept(CsrMatrix a)
    {
        var system = LinearSystem.FromMatrix(a);
        Assert.Empty(system.Notices);
        Assert.Null(system.NullSpace);
        Assert.Equal(a.Values, system.GetMatrix().Values);
    }

    private static CsrMatrix Saved(IEnumerable<Entry> entries, string format) =>
        Networks.Matrix(Dense.Entries(Networks.Matrix(entries)).Select(e => e with { Value = Saved(e.Value, format) }));

    private static double Saved(double value, string format) => format.Split(' ') switch
    {
        ["single"] => (float)value,
        ["single", string digits] => Parse(((float)value).ToString(digits, CultureInfo.InvariantCulture)),
        _ => Parse(value.ToString(format, CultureInfo.InvariantCulture)),
    };

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
