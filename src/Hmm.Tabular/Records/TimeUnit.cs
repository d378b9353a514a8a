namespace Hmm;

/// <summary>The unit in which a date or a <see cref="TimeSpan"/> becomes a number. Each value is its length in ticks.</summary>
public enum TimeUnit : long
{
    /// <summary>No unit: the time is a number already.</summary>
    None = 0,

    /// <summary>10 ticks.</summary>
    Microseconds = TimeSpan.TicksPerMicrosecond,

    /// <summary>1,000 microseconds.</summary>
    Milliseconds = TimeSpan.TicksPerMillisecond,

    /// <summary>1,000 milliseconds.</summary>
    Seconds = TimeSpan.TicksPerSecond,

    /// <summary>60 seconds.</summary>
    Minutes = TimeSpan.TicksPerMinute,

    /// <summary>60 minutes.</summary>
    Hours = TimeSpan.TicksPerHour,

    /// <summary>24 hours.</summary>
    Days = TimeSpan.TicksPerDay,

    /// <summary>7 days.</summary>
    Weeks = TimeSpan.TicksPerDay * 7,

    /// <summary>365.25 days.</summary>
    Years = TimeSpan.TicksPerDay * 1461 / 4,
}
