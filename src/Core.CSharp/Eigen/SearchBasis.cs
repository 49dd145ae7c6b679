using System.Numerics.Tensors;

namespace Coarsen.Core;

/// <summary>The basis [X P W] of LOBPCG: Ritz vectors, earlier directions and preconditioned residuals.</summary>
/// <remarks>
/// AX and MX are multiplied anew in each iteration. That costs no more than combining stored images, needs half the
/// memory, and makes every residual a true one. Only PᵀAP and PᵀMP are carried over, while their error is small.
/// </remarks>
internal sealed class SearchBasis : IDisposable
{
    private const int Lanes = VectorPanel.Width;
    private const int MostPasses = 3;
    private const int SmallMatrices = 16;
    private const double LargestDrift = 1e-6;

    private readonly Pencil pencil;
    private readonly VectorPanel[] panels;
    private readonly VectorPanel[] stiffnessRoom;
    private readonly VectorPanel[] massRoom;
    private readonly SmallMatrix stiffness;
    private readonly SmallMatrix mass;

    // The panels of X, and those of P, which follow them.
    private readonly int count;
    private int directions;

    // An estimate of the relative error of PᵀAP and PᵀMP.
    private double drift;

    // The relative error of an entry of SᵀAS. It is large where stiff entries cancel in the products with smooth modes.
    private double precision = RoundingModel.Epsilon;

    /// <summary>Room for this many Ritz vectors: a multiple of eight, or the dimension of the whole space.</summary>
    public SearchBasis(Pencil pencil, int width)
    {
        (this.pencil, Width, count) = (pencil, width, VectorPanel.CountFor(width));
        int all = IsWhole ? count : 3 * count, rows = pencil.Rows;
        const string what = "The vectors of the eigensolver", remedy = "Ask for fewer eigenmodes.";
        Arrays.RequireRoom((double)rows * Lanes, (all + (3 * count)) * sizeof(double), what, remedy);
        Arrays.RequireRoom(Math.Pow((double)all * Lanes, 2), SmallMatrices * sizeof(double), what, remedy);
        (panels, stiffnessRoom) = (VectorPanel.Rent(all, rows), VectorPanel.Rent(count, rows));
        massRoom = VectorPanel.Rent(pencil.HasMass ? count : 0, rows);
        (stiffness, mass) = (new(all * Lanes, all * Lanes), new(all * Lanes, all * Lanes));
    }

    public int Width { get; }

    /// <summary>Whether X spans the whole space, so that a step can only refine it.</summary>
    public bool IsWhole => Width == pencil.Dimension;

    /// <summary>The residuals of the pairs, from their measurement until the next step.</summary>
    public ReadOnlySpan<VectorPanel> Residuals => stiffnessRoom;

    private Span<VectorPanel> X => panels.AsSpan(0, count);

    /// <summary>Makes X the Ritz vectors of a random space, which holds any narrower basis that is given.</summary>
    public void Start(PanelSolver solver, SearchBasis? narrower)
    {
        for (int panel = 0; panel < count; panel++)
        {
            if (panel < narrower?.count)
            {
                Arrays.Copy<double>(narrower.X[panel].Span, X[panel].Span);
            }
            else
            {
                Randomize(panel);
            }
        }

        pencil.Project(X);
        for (int panel = narrower?.count ?? 0; panel < count && pencil.HasStiffRows && !IsWhole; panel++)
        {
            solver.Smooth(X[panel], pencil.Mass(X.Slice(panel, 1), massRoom)[0]);
            pencil.Project(X.Slice(panel, 1));
        }

        if (!Rotate(Orthonormalize(0, count), 0, count, []))
        {
            throw MassMatrix.NotDefinite("it is singular to rounding");
        }
    }

    /// <summary>Measures the Ritz pairs, and keeps their residuals for the next step.</summary>
    public void Measure(Span<RitzPair> pairs)
    {
        ReadOnlySpan<VectorPanel> known = panels.AsSpan(0, count + directions);
        ReadOnlySpan<VectorPanel> mx = pencil.Mass(X, massRoom);
        TallKernels.Gram(known, 0, mx, mass);
        ReadOnlySpan<VectorPanel> ax = pencil.Stiffness(X, stiffnessRoom);
        TallKernels.Gram(known, 0, ax, stiffness);
        Span<double> values = stackalloc double[Lanes];
        for (int panel = 0; panel < count; panel++)
        {
            for (int lane = 0, j = panel * Lanes; lane < Lanes; lane++, j++)
            {
                values[lane] = j < Width ? stiffness[j, j] / mass[j, j] : 0;
            }

            Span<RitzPair> own = pairs[(panel * Lanes)..Math.Min(Width, (panel + 1) * Lanes)];
            RitzPair.Measure(pencil, X[panel], ax[panel], mx[panel], values, own);
        }

        precision = RoundingModel.Epsilon;
        foreach (RitzPair pair in pairs)
        {
            precision = Math.Max(precision, pair.Resolution / Math.Max(Math.Abs(pair.Value), double.Epsilon));
        }
    }

    /// <summary>One iteration, in which these panels of X get new directions. If it breaks down, X stays.</summary>
    public bool Step(Operator<double> inverse, int[] active)
    {
        active = IsWhole ? [] : active;
        int first = count + directions, end = first + active.Length;
        for (int k = 0; k < active.Length; k++)
        {
            Span<double> residuals = stiffnessRoom[active[k]].Span;
            if (pencil.StiffnessScale != 1)
            {
                TensorPrimitives.Divide(residuals, pencil.StiffnessScale, residuals);
            }

            inverse.Apply(residuals, panels[first + k].Span);
        }

        if (drift > LargestDrift)
        {
            ReadOnlySpan<VectorPanel> known = panels.AsSpan(0, first), p = known[count..];
            pencil.Project(p);
            TallKernels.Gram(known, count, pencil.Mass(p, massRoom), mass);
            TallKernels.Gram(known, count, pencil.Stiffness(p, stiffnessRoom), stiffness);
            drift = 0;
        }

        pencil.Project(panels.AsSpan(first..end));
        int[] columns = [.. active.SelectMany(panel => Enumerable.Range(panel * Lanes, Lanes))];
        return Rotate(Orthonormalize(first, end), first, end, columns);
    }

    /// <summary>A column of X, with unit norm in the user's mass matrix.</summary>
    public double[] Vector(int column)
    {
        double[] vector = X[column / Lanes].Vector(column % Lanes);
        TensorPrimitives.Multiply(vector, Math.Sqrt(pencil.MassScale / mass[column, column]), vector);
        return vector;
    }

    public void Dispose()
    {
        foreach (VectorPanel panel in panels.Concat(stiffnessRoom).Concat(massRoom))
        {
            panel.Dispose();
        }
    }

    /// <summary>Entries of the size 1/√mᵢᵢ give every eigenvector about the same share.</summary>
    private void Randomize(int panel) => Loop.Ranges(pencil.Rows, [MethodImpl(Jit.Hot)] (start, end) =>
    {
        Span<double> rows = panels[panel].Span;
        var random = new SeededRandom(SeededRandom.Hash(((ulong)panel << 32) + (ulong)start));
        for (int row = start, lanes = Width - (panel * Lanes); row < end; row++)
        {
            double size = Math.Sqrt(pencil.InverseMasses[row]);
            for (int lane = 0; lane < Lanes; lane++)
            {
                rows[(row * Lanes) + lane] = lane < lanes ? size * ((2 * random.NextDouble()) - 1) : 0;
            }
        }
    });

    /// <summary>The weights of an M-orthonormal basis of the panels up to the end, of which the last are new.</summary>
    /// <remarks>The new vectors themselves are orthogonalised only while the Gram matrix is ill-conditioned.</remarks>
    private SmallMatrix Orthonormalize(int first, int end)
    {
        ReadOnlySpan<VectorPanel> basis = panels.AsSpan(0, end), added = basis[first..];
        double allowed = Math.Clamp(LargestDrift / 10 / precision, 10, Orthonormalizer.SoundGrowth);
        for (int pass = 0; ; pass++)
        {
            TallKernels.Gram(basis, first, pencil.Mass(added, massRoom), mass);
            var factor = new Orthonormalizer(mass, end * Lanes);
            if (factor.IsIndefinite && pencil.HasMass)
            {
                throw MassMatrix.NotDefinite("xᵀMx is negative for some x");
            }

            if (pass == MostPasses || factor.Growth.Skip(first * Lanes).All(growth => growth < allowed))
            {
                return factor.Transform.Select(factor.Sound);
            }

            IEnumerable<int> columns = Enumerable.Range(first * Lanes, added.Length * Lanes);
            TallKernels.Combine(basis, factor.Transform.Select(columns), added);
            pencil.Project(added);
        }
    }

    /// <summary>Renews X and P by a Rayleigh–Ritz step, unless the basis is too small or not finite.</summary>
    private bool Rotate(SmallMatrix orthonormal, int first, int end, int[] active)
    {
        ReadOnlySpan<VectorPanel> basis = panels.AsSpan(0, end);
        TallKernels.Gram(basis, first, pencil.Stiffness(basis[first..], stiffnessRoom), stiffness);
        SmallMatrix projected = stiffness.Leading(end * Lanes);
        if (orthonormal.Columns < Width || !TensorPrimitives.IsFiniteAll<double>(projected.Entries))
        {
            return false;
        }

        var step = new RitzStep(projected, orthonormal, Width, active);
        drift = DriftAfter(step);
        directions = VectorPanel.CountFor(step.Directions);
        TallKernels.Combine(basis, step.Weights, basis[..(count + directions)]);
        pencil.Project(X);
        for (int j = 0, offset = count * Lanes; j < directions * Lanes; j++)
        {
            for (int i = 0; i < directions * Lanes; i++)
            {
                bool exists = Math.Max(i, j) < step.Directions;
                stiffness[offset + i, offset + j] = exists ? step.DirectionStiffness[i, j] : 0;
                mass[offset + i, offset + j] = exists && i == j ? 1 : 0;
            }
        }

        return true;
    }

    /// <summary>A new direction inherits errors through its weights on the old P, and adds its own rounding.</summary>
    private double DriftAfter(RitzStep step)
    {
        double worst = 0;
        for (int j = Width; j < step.Weights.Columns; j++)
        {
            ReadOnlySpan<double> weights = step.Weights.Column(j), onOld = weights.Slice(Width, directions * Lanes);
            double growth = 0;
            for (int i = 0; i < weights.Length; i++)
            {
                growth += weights[i] * weights[i] * mass[i, i];
            }

            double inherited = drift * DenseVectors.Dot(onOld, onOld);
            worst = Math.Max(worst, inherited + (growth * Math.Max(precision, RoundingModel.Epsilon * step.Spread)));
        }

        return worst;
    }
}
