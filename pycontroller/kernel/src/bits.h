// SPDX-License-Identifier: GPL-2.0-or-later

// Sets of small numbers, as bits of machine words.

#ifndef KERNEL_BITS_H
#define KERNEL_BITS_H

#include <cstdint>

namespace kernel
{

using Word = std::uint64_t;
constexpr int WORD_BITS = 64;

inline Word
Bit(int place)
{
    return Word{1} << place;
}

inline int
CountBits(Word word)
{
    return __builtin_popcountll(word);
}

/// Removes the lowest member of a set that is not empty, and returns it.
inline int
PopLowest(Word& word)
{
    const int lowest = __builtin_ctzll(word);
    word &= word - 1;
    return lowest;
}

/// A set of RBs, or of the first RBs of grants.
__extension__ using RbSet = unsigned __int128;
constexpr int MAX_RBS = 110;

inline RbSet
RbRange(int start, int count)
{
    return ((RbSet{1} << count) - 1) << start;
}

inline bool
HasRb(RbSet rbs, int rb)
{
    return (rbs >> rb) & 1;
}

inline int
CountRbs(RbSet rbs)
{
    return CountBits(Word(rbs)) + CountBits(Word(rbs >> WORD_BITS));
}

inline int
PopLowestRb(RbSet& rbs)
{
    const int lowest = Word(rbs) ? __builtin_ctzll(Word(rbs))
                                 : WORD_BITS + __builtin_ctzll(Word(rbs >> WORD_BITS));
    rbs &= rbs - 1;
    return lowest;
}

/// The starts of the grants that lie within `rbs`. A grant of no RBs starts at 0.
inline RbSet
StartsWithin(RbSet rbs, int width)
{
    RbSet starts = width ? rbs : 1;
    for (int more = 1; more < width; ++more)
    {
        starts &= starts >> 1;
    }
    return starts;
}

} // namespace kernel

#endif
