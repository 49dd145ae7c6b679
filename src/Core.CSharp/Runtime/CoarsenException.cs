namespace Coarsen.Core;

/// <summary>Misuse or bad input. The message says what is wrong, where, and what to do.</summary>
/// <remarks>A solve that does not converge is not an error: its status says why it stopped.</remarks>
public class CoarsenException : Exception
{
    /// <summary>Creates the exception with its message.</summary>
    public CoarsenException(string message)
        : base(message)
    {
    }

    /// <summary>Creates the exception with its message and the fault that caused it.</summary>
    public CoarsenException(string message, Exception? innerException)
        : base(message, innerException)
    {
    }
}
