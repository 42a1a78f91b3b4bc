namespace FdW.RBridge.Session;

/// <summary>
/// A copy of an R value: <c>NULL</c>, a logical, integer, double or character vector, or a list, with its attributes.
/// Arrays are column-major, as in R. Doubles keep every bit, so <c>NA</c> and <c>NaN</c> stay distinct.
/// </summary>
public sealed class RValue
{
    /// <summary>R's missing integer.</summary>
    public const int MissingInteger = int.MinValue;

    internal RValue(Array? elements, IReadOnlyList<(string Name, RValue Value)>? attributes = null)
    {
        Elements = elements;
        Attributes = attributes ?? [];
    }

    public static RValue Null { get; } = new(null);

    /// <summary>The attributes, in R's order.</summary>
    public IReadOnlyList<(string Name, RValue Value)> Attributes { get; }

    public bool IsNull => Elements is null;

    public int Length => Elements?.Length ?? 0;

    /// <summary>What R's <c>typeof</c> says.</summary>
    public string Type => Elements switch
    {
        null => "NULL",
        bool?[] => "logical",
        int[] => "integer",
        double[] => "double",
        string[] => "character",
        _ => "list",
    };

    /// <summary>The extents of an array; the length alone for a plain vector.</summary>
    public int[] Dimensions => Attribute("dim") is { IsNull: false } dim ? dim.AsIntegers() : [Length];

    /// <summary>The names of the elements; empty when there are none.</summary>
    public string?[] Names => Attribute("names") is { IsNull: false } names ? names.AsStrings() : [];

    internal Array? Elements { get; }

    /// <summary>The element of a list with exactly this name.</summary>
    public RValue this[string name] => Array.IndexOf(Names, name) is >= 0 and var index
        ? AsList()[index]
        : throw new KeyNotFoundException($"The R value has no element '{name}'; it has: {string.Join(", ", Names)}.");

    public static implicit operator RValue(double value) => Of([value]);

    public static implicit operator RValue(int value) => Of([value]);

    public static implicit operator RValue(bool value) => Of(new bool?[] { value });

    public static implicit operator RValue(string value) => Of([value]);

    public static RValue Of(double[] values) => new(values);

    public static RValue Of(int[] values) => new(values);

    /// <summary>A logical vector; null is <c>NA</c>.</summary>
    public static RValue Of(bool?[] values) => new(values);

    /// <summary>A character vector; null is <c>NA</c>.</summary>
    public static RValue Of(string?[] values) => values.Any(text => text?.Contains('\0') == true)
        ? throw new ArgumentException("R's strings cannot hold a NUL character.", nameof(values))
        : new(values);

    public static RValue List(RValue[] elements) => new(elements);

    public static RValue NamedList(params (string Name, RValue Value)[] elements) =>
        List([.. elements.Select(element => element.Value)])
            .With("names", Of([.. elements.Select(element => element.Name)]));

    /// <summary>A factor from one-based codes into <paramref name="levels"/>.</summary>
    public static RValue Factor(int[] codes, string[] levels) =>
        codes.All(code => code == MissingInteger || (code >= 1 && code <= levels.Length))
            ? Of(codes).With("levels", Of(levels)).With("class", "factor")
            : throw new ArgumentException($"A factor's codes must lie between 1 and {levels.Length}.", nameof(codes));

    /// <summary>The attribute with exactly this name, or <see cref="Null"/>.</summary>
    public RValue Attribute(string name) =>
        Attributes.FirstOrDefault(attribute => attribute.Name == name).Value ?? Null;

    /// <summary>The same elements as an array with these extents.</summary>
    public RValue Reshape(params int[] dimensions) =>
        dimensions.Aggregate(1L, (size, extent) => size * extent) == Length
        ? With("dim", Of(dimensions))
        : throw new ArgumentException(
            $"{Length} elements do not fill a {string.Join(" × ", dimensions)} array.", nameof(dimensions));

    /// <summary>The same value with one attribute added or replaced.</summary>
    public RValue With(string name, RValue value) => IsNull
        ? throw new InvalidOperationException("NULL cannot have attributes.")
        : new(Elements, [.. Attributes.Where(attribute => attribute.Name != name), (name, value)]);

    /// <summary>The elements of a double or an integer vector.</summary>
    public double[] AsDoubles() => Elements is int[] integers
        ? Array.ConvertAll(integers, value => value == MissingInteger ? double.NaN : value)
        : As<double>("double");

    /// <summary>The elements of an integer vector, or the one-based codes of a factor.</summary>
    public int[] AsIntegers() => As<int>("integer");

    public bool?[] AsLogicals() => As<bool?>("logical");

    /// <summary>The elements of a character vector, or the labels of a factor.</summary>
    public string?[] AsStrings()
    {
        if (Elements is not int[] codes || Attribute("levels").IsNull)
            return As<string?>("character");
        var levels = Attribute("levels").AsStrings();
        return Array.ConvertAll(codes, code => code == MissingInteger ? null : levels[code - 1]);
    }

    public RValue[] AsList() => As<RValue>("list");

    public double AsDouble() => Single(AsDoubles());

    public bool AsBoolean() => Single(AsLogicals()) ?? throw new InvalidCastException("The R value is NA.");

    public string AsString() => Single(AsStrings()) ?? throw new InvalidCastException("The R value is NA.");

    private static T Single<T>(T[] values) => values.Length == 1
        ? values[0]
        : throw new InvalidCastException($"The R value has {values.Length} elements, not one.");

    private T[] As<T>(string type) =>
        Elements as T[] ?? throw new InvalidCastException($"The R value is of type {Type}, not {type}.");
}
