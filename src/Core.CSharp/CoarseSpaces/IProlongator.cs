namespace Coarsen.Core;

/// <summary>A stored prolongator and its transpose, in the forms for products with vectors.</summary>
internal interface IProlongator
{
    (MatrixOperator<double> Prolong, MatrixOperator<double> Restrict) InDouble { get; }

    (MatrixOperator<float> Prolong, MatrixOperator<float> Restrict) InSingle { get; }
}
