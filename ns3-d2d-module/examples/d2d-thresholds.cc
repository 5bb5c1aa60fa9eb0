// SPDX-License-Identifier: GPL-2.0-or-later

/**
 * @file
 * @ingroup d2d
 * Prints what a controller needs to know of each MCS: the SINR at which a block of 4 RBs is lost
 * one time in ten after four transmissions, and the block's size at each width.
 */

#include "ns3/d2d-bler-model.h"
#include "ns3/d2d-resources.h"

#include <cmath>
#include <iostream>

using namespace ns3;

int
main()
{
    const auto model = CreateObject<d2d::BlerModel>();
    std::cout << "# SCI lost at 0 dB: " << model->GetPscchBler(1) << "\n# mcs sinr_db bytes...\n";
    for (uint8_t mcs = 0; mcs <= d2d::MAX_MCS; ++mcs)
    {
        double lowDb = -30;
        double highDb = 30;
        while (highDb - lowDb > 1e-4)
        {
            const double db = (lowDb + highDb) / 2;
            d2d::BlerModel::Attempts sinr;
            sinr.fill(std::vector<double>(4, std::pow(10, db / 10)));
            (model->GetPsschBler(mcs, d2d::GetBlockBytes(mcs, 4), sinr) > 0.1 ? lowDb : highDb) =
                db;
        }
        std::cout << +mcs << ' ' << highDb;
        for (uint8_t rbs = 1; rbs <= d2d::CARRIER_RBS; ++rbs)
        {
            std::cout << ' ' << d2d::GetBlockBytes(mcs, rbs);
        }
        std::cout << '\n';
    }
    return 0;
}
