namespace Coarsen.Core;

/// <summary>
/// ΠAΠ, where Π removes the nullspace: for an A that takes its null vectors to rounding errors, not to zero.
/// </summary>
internal sealed class ProjectedMatrix(MatrixOperator<double> a, IProjection nullSpace)
    : MatrixOperator<double>(a.Rows, a.Columns)
{
    [MethodImpl(Jit.Hot)]
    public override double Pass(double weight, ReadOnlySpan<double> x, scoped in Update<double> update)
    {
        int lanes = Rows == 0 ? 1 : Multivector.WidthOf(x.Length, Rows);
        using Rented<double> input = Pool.Rent<double>(x.Length), product = Pool.Rent<double>(x.Length);
        Arrays.Copy(x, input.Span);
        nullSpace.Project(input.Span, lanes);
        a.Apply(input.Span, product.Span);
        nullSpace.Project(product.Span, lanes);
        return update.Run(0, x.Length, new(weight, product.Span));
    }
}
