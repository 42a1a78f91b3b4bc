using System.Globalization;

namespace FdW;

/// <summary>What the positions of a <see cref="Grid"/> count.</summary>
public enum TimeUnit
{
    /// <summary>Plain numbers, which go with the same numbers in any unit.</summary>
    None,

    /// <summary>A duration in seconds.</summary>
    Seconds,

    /// <summary>A duration in minutes.</summary>
    Minutes,

    /// <summary>A duration in hours.</summary>
    Hours,

    /// <summary>A duration in days.</summary>
    Days,

    /// <summary>A duration in weeks.</summary>
    Weeks,

    /// <summary>Days since 1970-01-01.</summary>
    Date,

    /// <summary>Seconds since 1970-01-01 in UTC.</summary>
    DateTime,

    /// <summary>Calendar years, of which each month is a twelfth.</summary>
    Year,
}

internal static class TimeUnits
{
    const double Day = 86400;

    // The years 1 to 9999, which a DateTime can show.
    const double FirstSecond = -62135596800, LastSecond = 253402300799;

    /// <summary>The length of <paramref name="unit"/> in <paramref name="other"/>, if they can be compared.</summary>
    public static double? In(this TimeUnit unit, TimeUnit other) =>
        unit == other || unit == TimeUnit.None || other == TimeUnit.None ? 1
        : unit == TimeUnit.Year || other == TimeUnit.Year || IsInstant(unit) != IsInstant(other) ? null
        : Seconds(unit) / Seconds(other);

    public static string Plural(this TimeUnit unit) => unit switch
    {
        TimeUnit.Date => "dates",
        TimeUnit.DateTime => "date-times",
        TimeUnit.Year => "calendar years",
        _ => unit.ToString().ToLowerInvariant(),
    };

    /// <summary>A position as a message shows it.</summary>
    public static string Show(this TimeUnit unit, double position, int digits)
    {
        var seconds = position * Seconds(unit);
        if (IsInstant(unit) && seconds is >= FirstSecond and <= LastSecond)
            return DateTime.UnixEpoch.AddSeconds(seconds).ToString(
                unit == TimeUnit.Date ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF 'UTC'", CultureInfo.InvariantCulture);
        var isBare = unit is TimeUnit.None or TimeUnit.Year || IsInstant(unit);
        var number =
            position.ToString($"G{(unit == TimeUnit.Year ? digits + 2 : digits)}", CultureInfo.InvariantCulture);
        return isBare ? number : $"{number} {unit.Plural()}";
    }

    static bool IsInstant(TimeUnit unit) => unit is TimeUnit.Date or TimeUnit.DateTime;

    static double Seconds(TimeUnit unit) => unit switch
    {
        TimeUnit.Minutes => 60,
        TimeUnit.Hours => 3600,
        TimeUnit.Days or TimeUnit.Date => Day,
        TimeUnit.Weeks => 7 * Day,
        _ => 1,
    };
}
