namespace FdW;

/// <summary>Checks of the caller's input. Messages count rows, columns and items from 1.</summary>
internal static partial class Require
{
    public static void That(bool condition, string message)
    {
        if (!condition) throw new ArgumentException(message);
    }

    public static void AtLeast(double value, double least, string name)
    {
        if (!(value >= least && double.IsFinite(value)))
            throw new ArgumentException(
                $"{Quoted(name)} must be a finite number of at least {least}, but is {value}.");
    }

    public static void Defined<T>(T value, string name) where T : struct, Enum
    {
        if (!Enum.IsDefined(value)) throw new ArgumentException($"{Quoted(name)} has the unknown value {value}.");
    }
}
