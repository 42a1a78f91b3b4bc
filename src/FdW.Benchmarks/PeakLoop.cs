using FdW.Kernels;

namespace FdW.Benchmarks;

/// <summary>The core's peak: twelve independent chains of multiply-adds that never touch memory.</summary>
internal static class PeakLoop
{
    const int Rounds = 100_000, Chains = 12;

    public static double Flops(int width) => 2.0 * Rounds * Chains * width / 64;

    public static double Run(int width) => width switch
    {
        512 => Run<Lanes512<double>>(1e-9 * width),
        256 => Run<Lanes256<double>>(1e-9 * width),
        _ => Run<Lanes128<double>>(1e-9 * width),
    };

    static double Run<TV>(double small) where TV : struct, ILanes<TV, double>
    {
        TV x = TV.All(small), y = TV.All(small / 2);
        TV a = x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x, g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
        for (var round = 0; round < Rounds; round++)
        {
            a = TV.MulAdd(x, y, a);
            b = TV.MulAdd(x, y, b);
            c = TV.MulAdd(x, y, c);
            d = TV.MulAdd(x, y, d);
            e = TV.MulAdd(x, y, e);
            f = TV.MulAdd(x, y, f);
            g = TV.MulAdd(x, y, g);
            h = TV.MulAdd(x, y, h);
            i = TV.MulAdd(x, y, i);
            j = TV.MulAdd(x, y, j);
            k = TV.MulAdd(x, y, k);
            l = TV.MulAdd(x, y, l);
        }
        return TV.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
    }
}
