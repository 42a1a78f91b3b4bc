using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

[module: SkipLocalsInit]

namespace FdW.Kernels;

/// <summary>A loop with its arguments, ready to run at any register width.</summary>
internal interface IKernel<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    void Run<TV>() where TV : struct, ILanes<TV, T>;
}

/// <summary>Chooses the register width.</summary>
internal static class Simd
{
    /// <summary>
    /// For the loop of a kernel. Guided by its profile, .NET would inline one and then have no budget left for the
    /// register operations inside it, which made an eigen-decomposition four times slower.
    /// </summary>
    public const MethodImplOptions OwnLoop = MethodImplOptions.NoInlining;

    /// <summary>The widest register of this machine, in bits.</summary>
    public static int Widest => Avx512F.IsSupported ? 512 : Avx2.IsSupported ? 256 : 128;

    /// <summary>Tests and benchmarks lower this to reach the narrower kernels.</summary>
    public static int Limit { get; set; } = 512;

    public static string Name => Widest switch
    {
        512 => "AVX-512",
        256 => "AVX2",
        _ => AdvSimd.IsSupported ? "NEON" : Sse2.IsSupported ? "SSE" : "portable",
    };

    /// <summary>Runs a kernel on the widest register that holds at most <paramref name="length"/> numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run<TKernel, T>(ref TKernel kernel, int length)
        where TKernel : struct, IKernel<T> where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (Avx512F.IsSupported && Limit >= 512 && length >= Vector512<T>.Count) kernel.Run<Lanes512<T>>();
        else if (Avx2.IsSupported && Limit >= 256 && length >= Vector256<T>.Count) kernel.Run<Lanes256<T>>();
        else if (length >= Vector128<T>.Count) kernel.Run<Lanes128<T>>();
        else kernel.Run<OneLane<T>>();
    }
}
