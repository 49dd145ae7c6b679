using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Coarsen.Core.Tests;

public class IntrinsicsTests
{
    /// <summary>The runtime ignores a setting that it does not know, and both runs would then test one path.</summary>
    [Fact]
    public void TheyAreOffInThePortableRunAndOnOtherwise()
    {
        bool on = Environment.GetEnvironmentVariable("COARSEN_TEST_PORTABLE") is null;
        Assert.Equal((on, on), (Vector128.IsHardwareAccelerated, Sse.IsSupported || AdvSimd.IsSupported));
    }
}
