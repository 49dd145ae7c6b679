using static Coarsen.Core.Tests.Bodies;

namespace Coarsen.Core.Tests;

/// <summary>Elastic bodies that their supports do not hold.</summary>
public sealed class SupportTests
{
    private static readonly Elasticity Free = new(Coefficient.Constant(1), 0.3);
    private static readonly Elasticity Clamped = Free with { Displacements = [Clamp(Side(0, 0))] };

    [Fact]
    public void AFreeBodyHasAllItsMotions()
    {
        AssertFree(Box("triangle", 4), Free, 3, "it is free in translation along x, translation along y and rotation "
            + "about the axis through (0.5, 0.5, 0) along (0, 0, 1)");
        AssertFree(Mesh.UnitCube(2), Free, 6, "translation along z, rotation about the axis through (0.5, 0.5, 0.5)");
    }

    [Fact]
    public void APointOrALineLeavesRotations()
    {
        Elasticity pinned = Free with { Displacements = [Clamp(Boundary.Where(p => p == default))] };
        AssertFree(
            Box("quadrilateral", 4), pinned, 1, "free in rotation about the axis through (0, 0, 0) along (0, 0, 1)");
        AssertFree(Box("prism", 2), pinned, 3, "through (0, 0, 0) along (0, 1, 0)");
        Elasticity skew = Free with { Displacements = [Clamp(Boundary.Where(p => p.X == p.Y && p.Z == 0))] };
        AssertFree(Mesh.UnitCube(3), skew, 1, "through (0.5, 0.5, 0) along (0.707107, 0.707107, 0)");
    }

    [Fact]
    public void RollersLeaveWhatTheyDoNotFix()
    {
        Roller[] rollers = Symmetry(3);
        AssertFree(Box("triangle", 4), Free with { Rollers = [rollers[1]] }, 1, "it is free in translation along x.");
        AssertFree(Box("hexahedron", 2), Free with { Rollers = rollers[..2] }, 1, "it is free in translation along z.");
        AssertFree(Box("pyramid", 2), Free with { Rollers = [rollers[2]] }, 3, "along y and rotation about the axis");
        Elasticity crossed = Free with { Rollers = [new(Side(1, 0), Axis.X), new(Side(0, 0), Axis.Y)] };
        AssertFree(Mesh.UnitSquare(3), crossed, 1, "rotation about the axis through (0, 0, 0)");
    }

    [Fact]
    public void SeparatePiecesAndHingesAreNamed()
    {
        AssertFree(Voxels(2, (0, 0, 0), (2, 0, 0)).Refine(), Clamped, 3, "the piece with element 1 (counting from 0)");
        AssertFree(Voxels(2, (0, 0, 0), (1, 1, 0)).Refine(2), Clamped, 1, "only at a node or an edge, is free in "
            + "rotation about the axis through (1, 1, 0) along (0, 0, 1)");
        AssertFree(Voxels(3, (1, 0, 1), (0, 0, 0)).Refine(), Clamped, 1, "through (1, 0.5, 1) along (0, 1, 0)");
        AssertFree(Voxels(3, (0, 0, 0), (1, 1, 1)), Clamped, 3, "through (1, 1, 1) along (1, 0, 0)");
        AssertFree(Voxels(2, (0, 0, 0), (1, 1, 0), (2, 2, 0)), Free, 5, "through (2, 2, 0)");
    }

    [Fact]
    public void HingedPiecesMayHoldEachOther()
    {
        // A three-hinged arch stands, unless its hinges are on one line.
        Elasticity Pins(Point far) =>
            Free with { Displacements = [Clamp(Boundary.Where(p => p == default || p == far))] };
        Mesh mesh = Voxels(2, (0, 0, 0), (1, 1, 0));
        AssertFree(mesh, Pins(new(2, 1, 0)), 0, "");
        AssertFree(mesh, Pins(new(2, 2, 0)), 1, "through (0, 0, 0)");
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void RandomVoxelsHaveTheNullspaceOfTheirMatrix(int d)
    {
        var random = new SeededRandom(1);
        for (int trial = 0; trial < 12; trial++)
        {
            var places = Enumerable.Range(0, 8).Select(_ => (random.Next(4), random.Next(4), random.Next((2 * d) - 3)));
            Mesh mesh = Voxels(d, [.. places.Append((0, 0, 0)).Distinct()]);
            AssertFree(mesh, trial % 2 == 0 ? Clamped : Free with { Rollers = Symmetry(d) }, null, "");
        }
    }

    [Fact]
    public void TooManyHingesAreAnnounced()
    {
        var system = LinearSystem.FromElasticity(Voxels(2, [.. Enumerable.Range(0, 120).Select(k => (k, k, 0))]), Free);
        Assert.Equal(3, system.NullSpace!.CountOn(0));
        Assert.Contains(
            "120 pieces that are joined only at nodes or edges", system.Notices[1], StringComparison.Ordinal);
    }

    [Fact]
    public void AutoSolvesABalancedLoadOnALargeFreeBody()
    {
        Mesh mesh = Mesh.UnitCube(12);
        var system = LinearSystem.FromElasticity(
            mesh, Free with { Tractions = [new(Side(0, 0), _ => new(-1, 0, 0)), new(Side(0, 1), _ => new(1, 0, 0))] });
        Solution solution = Auto.Create(system).Solve();
        Assert.InRange(solution.Iterations, 1, 35);
        Assert.All(system.VonMises(solution.X), stress => Assert.Equal(1, stress, 1e-5));
    }

    /// <summary>Compares the motions with the dense nullspace, and solves with and without balance.</summary>
    private static void AssertFree(Mesh mesh, Elasticity equation, int? motions, string words)
    {
        var system = LinearSystem.FromElasticity(mesh, equation);
        var a = Dense.Of(system.GetMatrix());
        var evd = a.Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric);
        int nullity = evd.EigenValues.Count(value => value.Real < 1e-11);
        NullSpace? found = system.NullSpace;
        Assert.Equal(motions ?? nullity, nullity);
        Assert.Equal(nullity, Enumerable.Range(0, found?.Members.Count ?? 0).Sum(set => found!.CountOn(set)));
        Assert.Equal(nullity > 0 ? 1 : 0, system.Notices.Count);

        // A product with the matrix is balanced, and has no part in the free motions.
        double[] truth = Dense.Multiply(system.GetMatrix(), Dense.RandomVector(system.Unknowns, 1));
        Preconditioner method = Auto.Create(system);
        Solution solution = method.Solve(Dense.Multiply(system.GetMatrix(), truth), new() { Tolerance = 1e-11 });
        Dense.AssertClose(truth, Arrays.Gather(solution.X, system.GetUnknownRows()), 1e-7);
        if (nullity > 0)
        {
            var fault = Assert.Throws<CoarsenException>(() => method.Solve(Dense.RandomVector(system.Unknowns, 2)));
            Assert.Contains(words, system.Notices[0], StringComparison.Ordinal);
            Assert.Contains(words, fault.Message, StringComparison.Ordinal);
        }
    }
}
