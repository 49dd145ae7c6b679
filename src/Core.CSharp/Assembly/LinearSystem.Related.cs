using System.Diagnostics;

namespace Coarsen.Core;

/// <content>The systems that are derived from a system or a level, and how two systems compare.</content>
public sealed partial class LinearSystem
{
    /// <summary>A copy of a system with another finest level and other options.</summary>
    private LinearSystem(LinearSystem other, LevelMatrix level, SystemOptions options)
    {
        (Level, Options, conditioning, rounding) = (level, options, other.conditioning, other.rounding);
        (Numbering, Order, Loads, Notices) = (other.Numbering, other.Order, other.Loads, other.Notices);
        (Mesh, Graph, Elements) = (other.Mesh, other.Graph, other.Elements);
        (equation, Motions) = (other.equation, other.Motions);
        Level.SystemOr(() => this);
    }

    /// <summary>The nodes: the unknowns, with those that are aggregated together counted once.</summary>
    internal double NodeCount => Options.BlockSize == 1 && NearNullspace?.NodeOf is { } nodeOf
        ? Labels.Count(nodeOf)
        : (double)Unknowns / Options.BlockSize;

    /// <summary>The system that a level belongs to. A coarse level or a subdomain gets one when first asked.</summary>
    internal static LinearSystem Of(LevelMatrix level) => level.SystemOr(() =>
        new LinearSystem(level, new SystemOptions { NearNullspace = level.NearNullspace?.Vectors() ?? [] }));

    /// <summary>This system with another block size or near-nullspace for its methods. The rest stays.</summary>
    internal LinearSystem WithOptions(SystemOptions options)
    {
        options.MarkFixed(Size);
        options = Options with
        {
            BlockSize = options.BlockSize > 1 ? options.BlockSize : Options.BlockSize,
            NearNullspace = options.NearNullspace.Count > 0 ? options.NearNullspace : Options.NearNullspace,
            FindRotations = options.FindRotations,
        };

        NearNullspace? modes = NearNullspace.Of(options, Numbering);
        modes = modes is { NodeOf: null } ? modes with { NodeOf = NearNullspace?.NodeOf } : modes;
        var level = new WholeMatrix(Pinned) { NearNullspace = modes };
        RotationRecovery.AddTo(level, options);
        return new LinearSystem(this, level, options);
    }

    /// <summary>The system of another matrix, with this one's options and internal order.</summary>
    internal LinearSystem WithMatrix(CsrMatrix matrix)
    {
        long started = Stopwatch.GetTimestamp();
        return Require.NotNull(matrix).RowCount == Size
            ? new LinearSystem(SystemDraft.Of(matrix, Options), Options, started, this)
            : throw new CoarsenException(
                Invariant($"An update needs the same unknowns, but the new matrix has {matrix.RowCount} rows and the ")
                + Invariant($"old input {Size}. Build a new preconditioner."));
    }

    /// <summary>This system in the internal order of another with the same unknowns; otherwise itself.</summary>
    /// <remarks>On one mesh the orders can differ, as when a reaction fills in couplings that were zero.</remarks>
    internal LinearSystem InOrderOf(LinearSystem other)
    {
        long started = Stopwatch.GetTimestamp();
        if (Mesh is null || Size != other.Size || Numbering.SameAs(other.Numbering)
            || !GetUnknownRows().SequenceEqual(other.GetUnknownRows()))
        {
            return this;
        }

        double[]? Unordered(double[]? values) => values is null ? null : InInputOrder(values);
        var draft = new SystemDraft(GetMatrix(), new Numbering(Size, Unknowns == Size ? null : GetUnknownRows()))
        {
            Constraints = Loads.Constraints with { Lift = Unordered(Loads.Constraints.Lift) },
            Load = Unordered(Loads.OwnLoad),
            Elements = Elements,
            Mesh = Mesh,
            Equation = equation,
            Motions = Motions,
            Notices = Notices,
        };
        return new LinearSystem(draft, Options, started, other);
    }

    internal void RequireSameUnknowns(LinearSystem other)
    {
        if (!Numbering.SameAs(other.Numbering))
        {
            throw Terms.OtherUnknowns((other.Unknowns, other.Size), (Unknowns, Size));
        }
    }

    /// <summary>Whether the two matrices over the unknowns in the input's order are the same, up to rounding.</summary>
    internal bool HasMatrixOf(LinearSystem other)
    {
        if (other.Level == Level || (HasEntries && other.HasEntries && other.Matrix == Matrix))
        {
            return true;
        }

        return HasEntries && other.HasEntries && other.Unknowns == Unknowns
            && Terms.Agree(Level, Matrix.Unsliced, Renumbered.Of(other.Matrix.Unsliced, PlacesOf(other)));
    }

    /// <summary>Where this system has each unknown of another with as many; null if both orders are the same.</summary>
    internal int[]? PlacesOf(LinearSystem other)
    {
        if (other.Unknowns != Unknowns || other.Order.AsSpan().SequenceEqual(Order))
        {
            return null;
        }

        int[] inInputOrder = other.Order ?? Arrays.Identity(Unknowns);
        return Order is null ? inInputOrder : Arrays.Gather(Submatrices.Positions(Order, Unknowns), inInputOrder);
    }
}
