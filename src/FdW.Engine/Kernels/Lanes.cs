using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace FdW.Kernels;

/// <summary>One SIMD register. Kernels are written once against this, and compiled for each width.</summary>
internal unsafe interface ILanes<TV, T> where TV : struct, ILanes<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    static abstract int Count { get; }

    /// <summary>The height, in registers, of the tallest product tile that fits the register file.</summary>
    static abstract int TileHeight { get; }

    static abstract TV Load(T* source);
    static abstract void Store(T* target, TV value);
    static abstract TV All(T value);
    static abstract TV MulAdd(TV a, TV b, TV addend);

    /// <summary>One number, in a register that only <see cref="AddProduct"/> may read.</summary>
    static abstract TV Scalar(T value);

    /// <summary>In place, since the compiler would copy a returned sum from another register.</summary>
    static abstract void AddProduct(ref TV sum, TV a, TV scalar);

    static abstract T Sum(TV value);
    static abstract TV Sqrt(TV value);
    static abstract TV CopySign(TV value, TV sign);

    /// <summary>This and <see cref="Min"/> may return either operand if one is NaN.</summary>
    static abstract TV Max(TV a, TV b);
    static abstract TV Min(TV a, TV b);
    static abstract bool AnyGreater(TV a, TV b);
    static abstract TV IfLess(TV a, TV b, TV then, TV otherwise);
    static abstract TV operator +(TV a, TV b);
    static abstract TV operator -(TV a, TV b);
    static abstract TV operator *(TV a, TV b);
    static abstract TV operator /(TV a, TV b);
}

internal readonly unsafe struct Lanes512<T>(Vector512<T> value) : ILanes<Lanes512<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    readonly Vector512<T> v = value;

    public static int Count => Vector512<T>.Count;
    public static int TileHeight => 4;

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Load(T* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(T* target, Lanes512<T> value) => value.v.Store(target);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> All(T value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static T Sum(Lanes512<T> value) => Vector512.Sum(value.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Sqrt(Lanes512<T> value) => new(Vector512.Sqrt(value.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> CopySign(Lanes512<T> value, Lanes512<T> sign) => new(Vector512.CopySign(value.v, sign.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Max(Lanes512<T> a, Lanes512<T> b) => new(Vector512.MaxNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Min(Lanes512<T> a, Lanes512<T> b) => new(Vector512.MinNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static bool AnyGreater(Lanes512<T> a, Lanes512<T> b) => Vector512.GreaterThanAny(a.v, b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> IfLess(Lanes512<T> a, Lanes512<T> b, Lanes512<T> then, Lanes512<T> otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator +(Lanes512<T> a, Lanes512<T> b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator -(Lanes512<T> a, Lanes512<T> b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator *(Lanes512<T> a, Lanes512<T> b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator /(Lanes512<T> a, Lanes512<T> b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> MulAdd(Lanes512<T> a, Lanes512<T> b, Lanes512<T> addend) => new(
        typeof(T) == typeof(double)
            ? Vector512.MultiplyAddEstimate(a.v.AsDouble(), b.v.AsDouble(), addend.v.AsDouble()).As<double, T>()
            : Vector512.MultiplyAddEstimate(a.v.AsSingle(), b.v.AsSingle(), addend.v.AsSingle()).As<float, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Scalar(T value) => All(value);

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Lanes512<T> sum, Lanes512<T> a, Lanes512<T> scalar) =>
        Unsafe.AsRef(in sum.v) = typeof(T) == typeof(double)
            ? Vector512.MultiplyAddEstimate(a.v.AsDouble(), scalar.v.AsDouble(), sum.v.AsDouble()).As<double, T>()
            : Vector512.MultiplyAddEstimate(a.v.AsSingle(), scalar.v.AsSingle(), sum.v.AsSingle()).As<float, T>();
}

internal readonly unsafe struct Lanes256<T>(Vector256<T> value) : ILanes<Lanes256<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    readonly Vector256<T> v = value;

    public static int Count => Vector256<T>.Count;
    public static int TileHeight => 2;

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Load(T* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(T* target, Lanes256<T> value) => value.v.Store(target);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> All(T value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static T Sum(Lanes256<T> value) => Vector256.Sum(value.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Sqrt(Lanes256<T> value) => new(Vector256.Sqrt(value.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> CopySign(Lanes256<T> value, Lanes256<T> sign) => new(Vector256.CopySign(value.v, sign.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Max(Lanes256<T> a, Lanes256<T> b) => new(Vector256.MaxNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Min(Lanes256<T> a, Lanes256<T> b) => new(Vector256.MinNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static bool AnyGreater(Lanes256<T> a, Lanes256<T> b) => Vector256.GreaterThanAny(a.v, b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> IfLess(Lanes256<T> a, Lanes256<T> b, Lanes256<T> then, Lanes256<T> otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator +(Lanes256<T> a, Lanes256<T> b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator -(Lanes256<T> a, Lanes256<T> b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator *(Lanes256<T> a, Lanes256<T> b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator /(Lanes256<T> a, Lanes256<T> b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> MulAdd(Lanes256<T> a, Lanes256<T> b, Lanes256<T> addend) => new(
        typeof(T) == typeof(double)
            ? Vector256.MultiplyAddEstimate(a.v.AsDouble(), b.v.AsDouble(), addend.v.AsDouble()).As<double, T>()
            : Vector256.MultiplyAddEstimate(a.v.AsSingle(), b.v.AsSingle(), addend.v.AsSingle()).As<float, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Scalar(T value) => All(value);

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Lanes256<T> sum, Lanes256<T> a, Lanes256<T> scalar) =>
        Unsafe.AsRef(in sum.v) = typeof(T) == typeof(double)
            ? Vector256.MultiplyAddEstimate(a.v.AsDouble(), scalar.v.AsDouble(), sum.v.AsDouble()).As<double, T>()
            : Vector256.MultiplyAddEstimate(a.v.AsSingle(), scalar.v.AsSingle(), sum.v.AsSingle()).As<float, T>();
}

internal readonly unsafe struct Lanes128<T>(Vector128<T> value) : ILanes<Lanes128<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    readonly Vector128<T> v = value;

    public static int Count => Vector128<T>.Count;
    public static int TileHeight => AdvSimd.Arm64.IsSupported ? 4 : 2;

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Load(T* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(T* target, Lanes128<T> value) => value.v.Store(target);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> All(T value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static T Sum(Lanes128<T> value) => Vector128.Sum(value.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Sqrt(Lanes128<T> value) => new(Vector128.Sqrt(value.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> CopySign(Lanes128<T> value, Lanes128<T> sign) => new(Vector128.CopySign(value.v, sign.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Max(Lanes128<T> a, Lanes128<T> b) => new(Vector128.MaxNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Min(Lanes128<T> a, Lanes128<T> b) => new(Vector128.MinNative(a.v, b.v));

    [MethodImpl(AggressiveInlining)]
    public static bool AnyGreater(Lanes128<T> a, Lanes128<T> b) => Vector128.GreaterThanAny(a.v, b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> IfLess(Lanes128<T> a, Lanes128<T> b, Lanes128<T> then, Lanes128<T> otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator +(Lanes128<T> a, Lanes128<T> b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator -(Lanes128<T> a, Lanes128<T> b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator *(Lanes128<T> a, Lanes128<T> b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator /(Lanes128<T> a, Lanes128<T> b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> MulAdd(Lanes128<T> a, Lanes128<T> b, Lanes128<T> addend) => new(
        typeof(T) == typeof(double)
            ? Vector128.MultiplyAddEstimate(a.v.AsDouble(), b.v.AsDouble(), addend.v.AsDouble()).As<double, T>()
            : Vector128.MultiplyAddEstimate(a.v.AsSingle(), b.v.AsSingle(), addend.v.AsSingle()).As<float, T>());

    // NEON multiplies by one lane of a register. Filling the other lanes would take a turn of the arithmetic units.
    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Scalar(T value) =>
        new(AdvSimd.Arm64.IsSupported ? Vector128.CreateScalarUnsafe(value) : Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Lanes128<T> sum, Lanes128<T> a, Lanes128<T> scalar) =>
        sum = MulAddScalar(a, scalar, sum);

    [MethodImpl(AggressiveInlining)]
    static Lanes128<T> MulAddScalar(Lanes128<T> a, Lanes128<T> scalar, Lanes128<T> addend)
    {
        if (!AdvSimd.Arm64.IsSupported) return MulAdd(a, scalar, addend);
        return new(typeof(T) == typeof(double)
            ? AdvSimd.Arm64.FusedMultiplyAddBySelectedScalar(
                addend.v.AsDouble(), a.v.AsDouble(), scalar.v.AsDouble(), 0).As<double, T>()
            : AdvSimd.Arm64.FusedMultiplyAddBySelectedScalar(
                addend.v.AsSingle(), a.v.AsSingle(), scalar.v.AsSingle(), 0).As<float, T>());
    }
}

/// <summary>A single number, for runs shorter than any register.</summary>
internal readonly unsafe struct OneLane<T>(T value) : ILanes<OneLane<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    readonly T v = value;

    public static int Count => 1;
    public static int TileHeight => 2;
    public static OneLane<T> Load(T* source) => new(*source);
    public static void Store(T* target, OneLane<T> value) => *target = value.v;
    public static OneLane<T> All(T value) => new(value);
    public static T Sum(OneLane<T> value) => value.v;
    public static OneLane<T> Sqrt(OneLane<T> value) => new(T.Sqrt(value.v));
    public static OneLane<T> CopySign(OneLane<T> value, OneLane<T> sign) => new(T.CopySign(value.v, sign.v));
    public static OneLane<T> Max(OneLane<T> a, OneLane<T> b) => a.v > b.v ? a : b;
    public static OneLane<T> Min(OneLane<T> a, OneLane<T> b) => a.v < b.v ? a : b;
    public static bool AnyGreater(OneLane<T> a, OneLane<T> b) => a.v > b.v;
    public static OneLane<T> IfLess(OneLane<T> a, OneLane<T> b, OneLane<T> then, OneLane<T> otherwise) =>
        a.v < b.v ? then : otherwise;
    public static OneLane<T> operator +(OneLane<T> a, OneLane<T> b) => new(a.v + b.v);
    public static OneLane<T> operator -(OneLane<T> a, OneLane<T> b) => new(a.v - b.v);
    public static OneLane<T> operator *(OneLane<T> a, OneLane<T> b) => new(a.v * b.v);
    public static OneLane<T> operator /(OneLane<T> a, OneLane<T> b) => new(a.v / b.v);
    public static OneLane<T> MulAdd(OneLane<T> a, OneLane<T> b, OneLane<T> addend) => new(a.v * b.v + addend.v);
    public static OneLane<T> Scalar(T value) => new(value);
    public static void AddProduct(ref OneLane<T> sum, OneLane<T> a, OneLane<T> scalar) => sum = MulAdd(a, scalar, sum);
}
