using System.Globalization;
using System.Numerics;
using System.Text;

namespace Coarsen.Core.Tests;

public class NumberTests
{
    [Fact]
    public void RandomNumbersRoundAsTheRuntimeRoundsThem()
    {
        var random = new SeededRandom(1);
        for (int trial = 0; trial < 200_000; trial++)
        {
            string digits = $"{random.NextBits():D20}{random.NextBits():D20}"[3..(4 + random.Next(24))];
            string text = digits.Insert(random.Next(digits.Length + 1), ".");
            AssertParses(FormattableString.Invariant($"{(trial % 2 == 0 ? "-" : "")}{text}e{random.Next(630) - 345}"));
            AssertParses(text);
        }
    }

    [Fact]
    public void NumbersAtAndBesideATieRoundAsTheRuntimeRoundsThem()
    {
        var random = new SeededRandom(2);
        for (int trial = 0; trial < 20_000; trial++)
        {
            // An odd number of 54 bits lies midway between two doubles, whatever power of two scales it.
            BigInteger odd = (random.NextBits() >> 10) | (1UL << 53) | 1;
            int halvings = random.Next(40);
            string tie = (odd * BigInteger.Pow(5, halvings) << random.Next(200)).ToString(CultureInfo.InvariantCulture);
            int kept = Math.Min(tie.Length, 19);
            foreach (int offset in (int[])[-1, 0, 1])
            {
                AssertParses(FormattableString.Invariant($"{BigInteger.Parse(tie[..kept], CultureInfo.InvariantCulture) + offset}e{tie.Length - kept - halvings}"));
            }
        }
    }

    [Theory]
    [InlineData("1.D+03", 1000)]
    [InlineData("+12.", 12)]
    [InlineData("-.5d-1", -0.05)]
    [InlineData("0.25-100", 0.25e-100)]
    [InlineData("1e+000", 1)]
    [InlineData("4.9e-324", double.Epsilon)]
    [InlineData("1.7976931348623157e308", double.MaxValue)]
    [InlineData("0.000000000000000000000000000123", 1.23e-28)]
    [InlineData("18446744073709551616", 18446744073709551616.0)]
    [InlineData("1e-99999999999", 0)]
    public void SpellingsOfCAndFortranAreRead(string text, double expected)
    {
        Assert.True(Numbers.TryReal(Encoding.ASCII.GetBytes(text), out double value));
        Assert.Equal(expected, value);
    }

    [Fact]
    public void OtherTextIsNoNumber() => Assert.All(
        (string[])["", ".", "-", "e5", "1e", "1e+", "1,5", "1.2.3", "1-2", "--1", "0x10", "nan", "inf", "1e309", "1e99999999999"],
        text => Assert.False(Numbers.TryReal(Encoding.ASCII.GetBytes(text), out _)));

    private static void AssertParses(string text)
    {
        bool parsed = Numbers.TryReal(Encoding.ASCII.GetBytes(text), out double value);
        if (!parsed || BitConverter.DoubleToInt64Bits(value) != BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture)))
        {
            Assert.Fail($"{text} was read as {value}.");
        }
    }
}
