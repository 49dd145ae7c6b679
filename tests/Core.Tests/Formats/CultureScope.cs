using System.Globalization;

namespace Coarsen.Core.Tests;

/// <summary>Sets the current culture until disposed.</summary>
internal sealed class CultureScope : IDisposable
{
    private readonly CultureInfo outer = CultureInfo.CurrentCulture;

    public CultureScope(string name) => CultureInfo.CurrentCulture = new CultureInfo(name);

    public void Dispose() => CultureInfo.CurrentCulture = outer;
}
