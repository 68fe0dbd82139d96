/* Particle push by Boris's method: an electric field read from a grid, and a magnetic rotation. */
#include <stdio.h>

#define PARTICLES 20
#define CELLS 16
#define STEPS 8

struct particle {
    float x, y, z, vx, vy, vz;
};

struct particle plasma[PARTICLES];
float field_x[CELLS + 1], field_y[CELLS + 1];

/* The grid is periodic in x. Returns twice the kinetic energy. */
float particle_push(struct particle *p, int n, const float ex[], const float ey[],
                    float tx, float ty, float tz, float dt)
{
    float scale = 2 / (1 + tx * tx + ty * ty + tz * tz);
    float sx = scale * tx, sy = scale * ty, sz = scale * tz;
    float energy = 0;

    for (; n > 0; n--, p++) {
        int cell = (int)p->x;
        float far = p->x - cell, near = 1 - far;
        float kx = 0.5f * dt * (near * ex[cell] + far * ex[cell + 1]);
        float ky = 0.5f * dt * (near * ey[cell] + far * ey[cell + 1]);
        float ux = p->vx + kx, uy = p->vy + ky, uz = p->vz;
        float wx = ux + uy * tz - uz * ty;
        float wy = uy + uz * tx - ux * tz;
        float wz = uz + ux * ty - uy * tx;

        p->vx = ux + wy * sz - wz * sy + kx;
        p->vy = uy + wz * sx - wx * sz + ky;
        p->vz = uz + wx * sy - wy * sx;
        p->x += dt * p->vx;
        p->y += dt * p->vy;
        p->z += dt * p->vz;
        if (p->x < 0)
            p->x += CELLS;
        if (p->x >= CELLS)
            p->x -= CELLS;
        energy += p->vx * p->vx + p->vy * p->vy + p->vz * p->vz;
    }
    return energy;
}

int main(void)
{
    float checksum = 0;

    for (int i = 0; i <= CELLS; i++) {
        field_x[i] = 0.25f * (i % 4) - 0.375f;
        field_y[i] = 0.125f * (i % 8);
    }
    for (int i = 0; i < PARTICLES; i++) {
        plasma[i].x = 0.75f * i;
        plasma[i].vx = i % 5 - 2;
        plasma[i].vz = i % 3;
    }
    for (int step = 0; step < STEPS; step++)
        checksum += particle_push(plasma, PARTICLES, field_x, field_y, 0.02f, 0.05f, 0.1f, 0.3f);
    printf("%.9g\n", checksum + plasma[7].y + plasma[11].z);
    return 0;
}
