// SPDX-License-Identifier: GPL-2.0-or-later

// A set of the UEs of a region, small enough to copy and combine at every node of a search.

#ifndef KERNEL_UE_SET_H
#define KERNEL_UE_SET_H

#include "bits.h"

#include <array>
#include <cstring>

namespace kernel
{

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "UeSet::AtMost reads bytes as a word");

class UeSet
{
  public:
    static constexpr int CAPACITY = 384;

    static UeSet Of(int ue)
    {
        UeSet set;
        set.Insert(ue);
        return set;
    }

    /// The places of the bytes up to `limit`. All are under 128, and `size` is a multiple of 8.
    static UeSet AtMost(const std::uint8_t* bytes, int size, int limit)
    {
        constexpr Word EACH_BYTE = 0x0101010101010101;
        constexpr Word TOP_BITS_TO_LAST_BYTE = 0x0002040810204081;
        UeSet set;
        for (int at = 0; at < size; at += 8)
        {
            Word eight;
            std::memcpy(&eight, bytes + at, 8);
            const Word topBits = ((128 + limit) * EACH_BYTE - eight) & (128 * EACH_BYTE);
            set.m_words[at / WORD_BITS] |= (topBits * TOP_BITS_TO_LAST_BYTE >> 56)
                                           << at % WORD_BITS;
        }
        return set;
    }

    void Insert(unsigned ue, bool when = true)
    {
        m_words[ue / WORD_BITS] |= Word{when} << (ue % WORD_BITS);
    }

    void Erase(unsigned ue)
    {
        m_words[ue / WORD_BITS] &= ~Bit(ue % WORD_BITS);
    }

    bool Has(unsigned ue) const
    {
        return m_words[ue / WORD_BITS] & Bit(ue % WORD_BITS);
    }

    bool Any() const
    {
        Word any = 0;
        for (Word word : m_words)
        {
            any |= word;
        }
        return any;
    }

    int Count() const
    {
        int count = 0;
        for (Word word : m_words)
        {
            count += CountBits(word);
        }
        return count;
    }

    template <typename Function>
    void ForEach(Function function) const
    {
        const auto words = m_words; // The function may change the set.
        for (int word = 0; word < WORDS; ++word)
        {
            for (Word left = words[word]; left;)
            {
                function(word * WORD_BITS + PopLowest(left));
            }
        }
    }

    UeSet& operator|=(const UeSet& other)
    {
        for (int word = 0; word < WORDS; ++word)
        {
            m_words[word] |= other.m_words[word];
        }
        return *this;
    }

    UeSet& operator&=(const UeSet& other)
    {
        for (int word = 0; word < WORDS; ++word)
        {
            m_words[word] &= other.m_words[word];
        }
        return *this;
    }

    UeSet& operator-=(const UeSet& other)
    {
        for (int word = 0; word < WORDS; ++word)
        {
            m_words[word] &= ~other.m_words[word];
        }
        return *this;
    }

    friend UeSet operator|(UeSet a, const UeSet& b)
    {
        return a |= b;
    }

    friend UeSet operator&(UeSet a, const UeSet& b)
    {
        return a &= b;
    }

    friend UeSet operator-(UeSet a, const UeSet& b)
    {
        return a -= b;
    }

  private:
    static constexpr int WORDS = CAPACITY / WORD_BITS;

    std::array<Word, WORDS> m_words{};
};

} // namespace kernel

#endif
