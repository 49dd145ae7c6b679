namespace Coarsen.Core;

/// <summary>The centre and size of a piece. Its rigid motions are six numbers: a turn, and then a shift.</summary>
/// <remarks>The motion at p is shift + turn × (p − centre)/radius, so both parts have the same scale.</remarks>
internal readonly record struct RigidFrame(Point Centre, double Radius)
{
    public const int Freedoms = 6;

    public static RigidFrame Of(Bounds box) => new(box.Low.Plus(box.Extent.Times(0.5)), box.LongestSide / 2);

    /// <summary>Writes the weights of the six numbers in one component of the motion at a point.</summary>
    [MethodImpl(Jit.Inline)]
    public void Weights(Point position, int axis, Span<double> row)
    {
        Point unit = new(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);
        Point lever = position.Minus(Centre).Times(1 / Radius).Cross(unit);
        (row[5], row[4], row[3], row[2], row[1], row[0]) = (unit.Z, unit.Y, unit.X, lever.Z, lever.Y, lever.X);
    }

    /// <summary>The same motion in another frame.</summary>
    public double[] Carry(ReadOnlySpan<double> motion, RigidFrame to)
    {
        Point turn = TurnOf(motion).Times(1 / Radius);
        Point shift = ShiftOf(motion).Plus(turn.Cross(to.Centre.Minus(Centre)));
        return [turn.X * to.Radius, turn.Y * to.Radius, turn.Z * to.Radius, shift.X, shift.Y, shift.Z];
    }

    /// <summary>Some motions in words. Rotations whose axes meet are named by that point.</summary>
    public string InWords(IReadOnlyList<double[]> motions)
    {
        double[][] turning = [.. motions.Where(motion => Length(TurnOf(motion)) > 1e-6)];

        // Projecting on each axis in turn converges to their common point. Perpendicular axes need one round.
        Point common = default;
        for (int round = 0; round < 200; round++)
        {
            common = turning.Aggregate(common, OnAxis);
        }

        RigidFrame frame = this;
        return Phrases.List(
        [
            .. motions.Except(turning).Select(motion => $"translation along {Direction(ShiftOf(motion), true)}"),
            .. turning.Select(motion => frame.Rotation(motion, OnAxis(common, motion))),
        ]);
    }

    private static Point TurnOf(ReadOnlySpan<double> motion) => new(motion[0], motion[1], motion[2]);

    private static Point ShiftOf(ReadOnlySpan<double> motion) => new(motion[3], motion[4], motion[5]);

    private static double Length(Point p) => Math.Sqrt(p.Dot(p));

    /// <summary>The point of a rotation's axis that is nearest to another, both in units of the frame.</summary>
    private static Point OnAxis(Point near, double[] motion)
    {
        Point turn = TurnOf(motion);
        return turn.Cross(ShiftOf(motion)).Plus(turn.Times(turn.Dot(near))).Times(1 / turn.Dot(turn));
    }

    private static Point WithoutNoise(Point p, double noise)
    {
        double Clean(double value) => Math.Abs(value) > noise ? value : 0;
        return new(Clean(p.X), Clean(p.Y), Clean(p.Z));
    }

    private static string Direction(Point p, bool byLetter) => WithoutNoise(p.Times(1 / Length(p)), 1e-7) switch
    {
        (_, 0, 0) when byLetter => "x",
        (0, _, 0) when byLetter => "y",
        (0, 0, _) when byLetter => "z",
        var unit => unit.ToString(),
    };

    private string Rotation(double[] motion, Point onAxis)
    {
        Point turn = TurnOf(motion), through = WithoutNoise(Centre.Plus(onAxis.Times(Radius)), 1e-7 * Radius);
        string slide = Math.Abs(turn.Dot(ShiftOf(motion))) > 1e-4 * turn.Dot(turn) ? " with a slide along it" : "";

        // A piece that lies far from the origin needs more than the usual 6 digits.
        string format = Invariant($"G{6 + (int)Math.Clamp(Math.Log10(Length(Centre) / Radius), 0, 9)}");
        string point = string.Join(", ", Enumerable.Range(0, 3).Select(axis =>
            through[axis].ToString(format, System.Globalization.CultureInfo.InvariantCulture)));
        return $"rotation about the axis through ({point}) along {Direction(turn, false)}{slide}";
    }
}
